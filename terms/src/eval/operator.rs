//! The strict operators, applied to values.

use super::{EvalError, Evaluated, Run};
use crate::{Constructor, Op, Rational, Set, Sort, SortKind, Term};

impl Run<'_, '_> {
    pub(super) fn operator(&mut self, op: Op, args: &[Term], sort: Sort) -> Evaluated {
        if matches!(op, Op::Construct(_) | Op::Select(..)) && args.iter().any(|&arg| self.store.is_cyclic(arg)) {
            // Minimising a cyclic value can take a round over all its nodes for each of them.
            let nodes = self.store.subterms(args.iter().copied()).len() as u64;
            self.budget.spend(super::TICKS_PER_NODE * nodes * nodes)?;
        }
        match op {
            Op::Eq => self.equal(args[0], args[1]).map(Term::from_bool),
            Op::Distinct => self.distinct(args).map(Term::from_bool),
            Op::Add | Op::Mul | Op::Le | Op::Lt | Op::Div | Op::IntDiv | Op::Mod | Op::ToReal | Op::ToInt => {
                self.arithmetic(op, args, sort)
            }
            Op::Construct(constructor) => Ok(self.store.construct_value(constructor, args)),
            Op::Test(constructor) => {
                let (_, actual) = self.constructed(args[0])?;
                Ok(Term::from_bool(actual == constructor))
            }
            Op::Select(constructor, field) => {
                let (value, actual) = self.constructed(args[0])?;
                if actual == constructor {
                    Ok(self.store.field_value(value, field as usize))
                } else {
                    self.interpret(op, &[value], sort)
                }
            }
            Op::ConstArray(_) => self.settle(args[0]).map(|element| self.store.make(op, &[element])),
            Op::Read => self.read(args[0], args[1]),
            Op::Singleton | Op::Union | Op::Intersection | Op::Difference | Op::Member | Op::Subset => {
                self.set(op, args, sort)
            }
            Op::Bv(op) => self.store.fold_bitvec(op, args).ok_or(EvalError::Undecided),
            Op::Call => {
                let function = self.store.binder(args[0]).ok_or(EvalError::Undecided)?;
                self.eval_under(&function.vars, &args[1..], function.body)
            }
            Op::Cardinality(bounded, most) => Ok(Term::from_bool(self.model.domain_size(bounded) <= most)),
            Op::EmptySet(_) | Op::Delayed(_) => Ok(self.store.make(op, args)),
            _ => Err(EvalError::Undecided),
        }
    }

    /// A value of a datatype with its constructor. Of a value that has none, nothing is decided.
    fn constructed(&mut self, value: Term) -> Evaluated<(Term, Constructor)> {
        let value = self.force(value)?;
        let Op::Construct(constructor) = self.store.op(value) else { return Err(EvalError::Undecided) };
        Ok((value, constructor))
    }

    fn distinct(&mut self, values: &[Term]) -> Evaluated<bool> {
        if values.iter().all(|&value| self.is_canonical(value)) {
            return Ok(values.iter().collect::<Set<_>>().len() == values.len());
        }
        for (index, &left) in values.iter().enumerate() {
            for &right in &values[..index] {
                if self.equal(left, right)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn arithmetic(&mut self, op: Op, args: &[Term], sort: Sort) -> Evaluated {
        let numbers: Option<smallvec::SmallVec<[&Rational; 4]>> =
            args.iter().map(|&arg| self.store.number(arg)).collect();
        let numbers = numbers.ok_or(EvalError::Undecided)?;
        // Numbers can double in length at each step, and the cost of a step is quadratic in it.
        let words: u64 = numbers.iter().map(|number| number.words()).max().unwrap_or(0);
        self.budget.spend(words.saturating_mul(words))?;
        if op == Op::Mul && numbers.iter().map(|number| number.words()).sum::<u64>() > Rational::MAX_PRODUCT_WORDS {
            return Err(EvalError::Undecided);
        }
        let value = match (op, &numbers[..]) {
            (Op::Add, _) => numbers.iter().fold(Rational::ZERO, |sum, &next| sum + next),
            (Op::Mul, _) => numbers.iter().fold(Rational::ONE, |product, &next| product * next),
            (Op::Le, [left, right]) => return Ok(Term::from_bool(left <= right)),
            (Op::Lt, [left, right]) => return Ok(Term::from_bool(left < right)),
            (Op::ToReal, &[value]) => value.clone(),
            (Op::ToInt, [value]) => value.floor(),
            (_, [_, divisor]) if divisor.is_zero() => {
                drop(numbers);
                return self.interpret(op, &args[..1], sort);
            }
            (Op::Div, &[dividend, divisor]) => dividend / divisor,
            (Op::IntDiv, [dividend, divisor]) => dividend.div_euclid(divisor),
            (Op::Mod, [dividend, divisor]) => dividend.rem_euclid(divisor),
            _ => return Err(EvalError::Undecided),
        };
        drop(numbers);
        Ok(self.store.numeric(value, sort))
    }

    /// A value in the form that its id stands for, as indices and set elements must be.
    fn key(&mut self, value: Term) -> Evaluated {
        let value = self.settle(value)?;
        if self.is_canonical(value) { Ok(value) } else { Err(EvalError::Undecided) }
    }

    fn read(&mut self, array: Term, index: Term) -> Evaluated {
        let index = self.key(index)?;
        let (default, entries) = self.store.array_parts(array);
        self.budget.spend(entries.len() as u64)?;
        Ok(entries.iter().find(|(key, _)| *key == index).map_or(default, |&(_, element)| element))
    }

    /// A whole chain of writes at once: one at a time, sorting the entries would take quadratic time.
    pub(super) fn writes(&mut self, mut array: Term) -> Evaluated {
        let sort = self.store.sort(array);
        let &SortKind::Array(index_sort, _) = self.store.sort_kind(sort) else { return Err(EvalError::Undecided) };
        let mut entries = Vec::new();
        while let (Op::Write, &[below, index, element]) = (self.store.op(array), self.store.args(array)) {
            let (index, element) = (self.eval(index)?, self.eval(element)?);
            entries.push((self.key(index)?, self.settle(element)?));
            array = below;
        }
        let base = self.eval(array)?;
        let (default, older) = self.store.array_parts(base);
        entries.extend(older);
        self.budget.spend(super::TICKS_PER_NODE * entries.len() as u64)?;
        Ok(self.store.canonical_array(sort, index_sort, default, entries, self.model))
    }

    fn set(&mut self, op: Op, args: &[Term], sort: Sort) -> Evaluated {
        if op == Op::Singleton {
            let element = self.key(args[0])?;
            return Ok(self.store.set_value(sort, vec![element]));
        }
        let right = self.store.set_elements(args[1]);
        let in_right = |element: &Term| right.binary_search(element).is_ok();
        if op == Op::Member {
            return Ok(Term::from_bool(in_right(&self.key(args[0])?)));
        }
        let mut elements = self.store.set_elements(args[0]);
        self.budget.spend(super::TICKS_PER_NODE * (elements.len() + right.len()) as u64)?;
        match op {
            Op::Subset => return Ok(Term::from_bool(elements.iter().all(in_right))),
            Op::Union => elements.extend(&right),
            _ => elements.retain(|element| in_right(element) == (op == Op::Intersection)),
        }
        Ok(self.store.set_value(sort, elements))
    }
}
