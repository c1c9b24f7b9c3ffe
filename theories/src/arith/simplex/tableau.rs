//! The sparse tableau.
//!
//! A row says `scale · basic = Σ coefficient · variable` over nonbasic variables. All its numbers are
//! integers without a common factor and the scale is positive, so that elimination needs one
//! division per row and none per entry. Rows and columns point at each other's slots, which makes
//! the removal of an entry constant time.

use tertium_terms::{Rational, define_id};

use crate::arith::form::Var;

define_id! {
    /// A row of the tableau.
    pub struct RowId;
}

/// Marks a variable that is not in the equation at hand.
const ABSENT: u32 = u32::MAX;

struct Entry {
    var: Var,
    column_slot: u32,
    coefficient: Rational,
}

struct Row {
    basic: Var,
    scale: Rational,
    entries: Vec<Entry>,
}

#[derive(Clone, Copy)]
struct Occurrence {
    row: RowId,
    row_slot: u32,
}

/// A row outside the tableau: `scale · subject = Σ coefficient · variable`, normalised as rows are.
#[derive(Clone, Debug, Default)]
pub struct Equation {
    pub scale: Rational,
    pub summands: Vec<(Var, Rational)>,
}

impl Equation {
    /// Exchanges the subject with the variable at `position`.
    pub fn solve_for(&mut self, position: usize, subject: Var) {
        let pivot = std::mem::replace(&mut self.summands[position], (subject, -&self.scale)).1;
        if pivot.is_positive() {
            self.summands.iter_mut().for_each(|(_, coefficient)| *coefficient = -&*coefficient);
        }
        self.scale = pivot.abs();
    }
}

/// Divides a row by the common factor of its numbers.
fn reduce<T>(scale: &mut Rational, items: &mut [T], coefficient: impl Fn(&mut T) -> &mut Rational) {
    let mut common = scale.clone();
    for item in items.iter_mut() {
        if common.is_one() {
            return;
        }
        common = common.gcd(coefficient(item));
    }
    if !common.is_one() {
        *scale = scale.div_exact(&common);
        items.iter_mut().map(coefficient).for_each(|value| *value = value.div_exact(&common));
    }
}

#[derive(Default)]
pub struct Tableau {
    rows: Vec<Row>,
    free_rows: Vec<RowId>,
    row_of: Vec<Option<RowId>>,
    columns: Vec<Vec<Occurrence>>,
    /// Each variable's position in the equation at hand; `ABSENT` between operations.
    positions: Vec<u32>,
    /// The positions of the equation at hand that the current row has; false between rows.
    is_merged: Vec<bool>,
    /// The arithmetic done since it was last taken, in operations on words.
    pub work: u64,
}

impl Tableau {
    pub fn add_var(&mut self) {
        self.row_of.push(None);
        self.columns.push(Vec::new());
        self.positions.push(ABSENT);
    }

    /// The number of rows in which `var` occurs.
    #[inline]
    pub fn column_length(&self, var: Var) -> usize {
        self.columns[var.index()].len()
    }

    /// The basic variable, the coefficient and the scale of each row in which `var` occurs.
    #[inline]
    pub fn column(&self, var: Var) -> impl Iterator<Item = (Var, &Rational, &Rational)> {
        self.columns[var.index()].iter().map(|occurrence| {
            let row = &self.rows[occurrence.row.index()];
            (row.basic, &row.entries[occurrence.row_slot as usize].coefficient, &row.scale)
        })
    }

    /// Writes `sum` over nonbasic variables. Its coefficients are integers, and each of its
    /// variables is nonbasic or has a row.
    pub fn expand(&mut self, sum: &[(Var, Rational)], result: &mut Equation) {
        let row_of = |var: &Var| self.row_of[var.index()].map(|row| &self.rows[row.index()]);
        result.summands.clear();
        result.scale = Rational::ONE;
        for row in sum.iter().filter_map(|(var, _)| row_of(var)) {
            if row.scale != result.scale {
                result.scale = result.scale.div_exact(&result.scale.gcd(&row.scale)) * &row.scale;
            }
        }
        let mut add = |var: Var, factor: &Rational, coefficient: &Rational| match self.positions[var.index()] {
            ABSENT => {
                self.positions[var.index()] = result.summands.len() as u32;
                result.summands.push((var, factor * coefficient));
            }
            position => result.summands[position as usize].1.add_product(factor, coefficient),
        };
        for (var, weight) in sum {
            match row_of(var) {
                None => add(*var, weight, &result.scale),
                Some(row) => {
                    let factor = result.scale.div_exact(&row.scale) * weight;
                    row.entries.iter().for_each(|entry| add(entry.var, &factor, &entry.coefficient));
                    self.work += row.entries.len() as u64 * cost(&result.scale);
                }
            }
        }
        result.summands.retain(|(var, coefficient)| {
            self.positions[var.index()] = ABSENT;
            !coefficient.is_zero()
        });
        self.work += (sum.len() + result.summands.len()) as u64;
        reduce(&mut result.scale, &mut result.summands, |(_, coefficient)| coefficient);
    }

    pub fn add_row(&mut self, basic: Var, equation: &Equation) {
        let id = self.free_rows.pop().unwrap_or_else(|| {
            self.rows.push(Row { basic, scale: Rational::ONE, entries: Vec::new() });
            RowId::from_index(self.rows.len() - 1)
        });
        let row = &mut self.rows[id.index()];
        (row.basic, row.scale) = (basic, equation.scale.clone());
        self.row_of[basic.index()] = Some(id);
        for (var, coefficient) in &equation.summands {
            self.push_entry(id, *var, coefficient.clone());
        }
    }

    /// Removes the row of `basic`, if it has one.
    pub fn remove_row(&mut self, basic: Var) {
        let Some(id) = self.row_of[basic.index()].take() else { return };
        while let Some(entry) = self.rows[id.index()].entries.pop() {
            self.unlink(entry.var, entry.column_slot);
        }
        self.free_rows.push(id);
    }

    /// Replaces `var` in every row by the equation whose subject it is.
    pub fn eliminate(&mut self, var: Var, equation: &Equation) {
        if self.columns[var.index()].is_empty() {
            return;
        }
        for (position, (other, _)) in equation.summands.iter().enumerate() {
            self.positions[other.index()] = position as u32;
        }
        self.is_merged.resize(equation.summands.len(), false);
        while let Some(&Occurrence { row, row_slot }) = self.columns[var.index()].last() {
            let coefficient = self.remove_entry(row, row_slot as usize);
            self.add_multiple(row, coefficient, equation);
        }
        for (other, _) in &equation.summands {
            self.positions[other.index()] = ABSENT;
        }
    }

    /// Adds `factor` times the subject of `equation` to the right side of a row.
    fn add_multiple(&mut self, id: RowId, mut factor: Rational, equation: &Equation) {
        let row = &mut self.rows[id.index()];
        if !equation.scale.is_one() {
            let common = factor.gcd(&equation.scale);
            let multiplier = equation.scale.div_exact(&common);
            factor = factor.div_exact(&common);
            if !multiplier.is_one() {
                row.scale *= &multiplier;
                row.entries.iter_mut().for_each(|entry| entry.coefficient *= &multiplier);
            }
        }
        self.work += (row.entries.len() / 2 + equation.summands.len()) as u64 * cost(&row.scale);
        let mut slot = 0;
        while let Some(entry) = self.rows[id.index()].entries.get_mut(slot) {
            let position = self.positions[entry.var.index()];
            if position != ABSENT {
                self.is_merged[position as usize] = true;
                entry.coefficient.add_product(&factor, &equation.summands[position as usize].1);
                if entry.coefficient.is_zero() {
                    self.remove_entry(id, slot);
                    continue;
                }
            }
            slot += 1;
        }
        for (position, (var, coefficient)) in equation.summands.iter().enumerate() {
            if !std::mem::take(&mut self.is_merged[position]) {
                self.push_entry(id, *var, &factor * coefficient);
            }
        }
        let row = &mut self.rows[id.index()];
        reduce(&mut row.scale, &mut row.entries, |entry| &mut entry.coefficient);
    }

    #[inline]
    fn push_entry(&mut self, row: RowId, var: Var, coefficient: Rational) {
        let (entries, column) = (&mut self.rows[row.index()].entries, &mut self.columns[var.index()]);
        column.push(Occurrence { row, row_slot: entries.len() as u32 });
        entries.push(Entry { var, column_slot: column.len() as u32 - 1, coefficient });
    }

    #[inline]
    fn remove_entry(&mut self, row: RowId, slot: usize) -> Rational {
        let entries = &mut self.rows[row.index()].entries;
        let removed = entries.swap_remove(slot);
        if let Some(moved) = entries.get(slot) {
            self.columns[moved.var.index()][moved.column_slot as usize].row_slot = slot as u32;
        }
        self.unlink(removed.var, removed.column_slot);
        removed.coefficient
    }

    #[inline]
    fn unlink(&mut self, var: Var, column_slot: u32) {
        let column = &mut self.columns[var.index()];
        column.swap_remove(column_slot as usize);
        if let Some(moved) = column.get(column_slot as usize) {
            self.rows[moved.row.index()].entries[moved.row_slot as usize].column_slot = column_slot;
        }
    }
}

/// The cost of one operation in a row with this scale, relative to one on small integers.
#[inline]
pub fn cost(scale: &Rational) -> u64 {
    const FRACTION_COST: u64 = 3;
    if scale.is_one() { 1 } else { FRACTION_COST * scale.words() * scale.words() }
}
