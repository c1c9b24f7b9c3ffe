//! The constructors of expressions, which apply every simplification that needs no context.

use tertium_terms::{Constructor, Sort};

use super::{Bank, Expr, Exprs, Function, Head, Kind};

impl Bank {
    /// An expression equal to `head(args)`.
    pub fn build(&mut self, head: Head, args: &[Expr]) -> Expr {
        match head {
            Head::Var(..) | Head::Bool(_) | Head::Number(_) | Head::Call(_) => self.intern(head, args),
            Head::Construct(constructor) => self.construct(constructor, args),
            Head::Select(constructor, field) => self.select(constructor, field, args[0]),
            Head::Test(constructor) => self.test(constructor, args[0]),
            Head::Not => self.not(args[0]),
            Head::And => self.and(args),
            Head::Or => self.or(args),
            Head::Ite => self.ite(args[0], args[1], args[2]),
            Head::Equal => self.equal(args[0], args[1]),
            Head::Sum => self.build_sum(args),
            Head::Product => self.build_product(args),
            Head::AtLeastZero => self.at_least_zero(self.polynomial(args[0])),
            Head::IsZero => self.is_zero(self.polynomial(args[0])),
        }
    }

    pub fn call(&mut self, function: Function, args: &[Expr]) -> Expr {
        self.intern(Head::Call(function), args)
    }

    /// The variables that stand for the parameters of a function.
    pub fn parameters(&mut self, function: Function) -> Exprs {
        let sorts = self.signature[function].params.clone();
        sorts.into_iter().enumerate().map(|(index, sort)| self.variable(index, sort)).collect()
    }

    pub fn construct(&mut self, constructor: Constructor, fields: &[Expr]) -> Expr {
        match fields {
            _ if !self.is_peano(constructor) => self.intern(Head::Construct(constructor), fields),
            [] => Expr::ZERO,
            _ => self.offset(fields[0], 1),
        }
    }

    fn is_peano(&self, constructor: Constructor) -> bool {
        self.signature.is_natural(self.signature[constructor].sort)
    }

    fn select(&mut self, constructor: Constructor, field: u32, value: Expr) -> Expr {
        if self.head(value) == Head::Construct(constructor) {
            return self.arg(value, field as usize);
        }
        if self.is_peano(constructor) && self.has_successor_form(value) {
            return self.offset(value, -1);
        }
        self.intern(Head::Select(constructor, field), &[value])
    }

    fn has_successor_form(&self, value: Expr) -> bool {
        let constant = if self.head(value) == Head::Sum { self.arg(value, 0) } else { value };
        self.is_natural(value) && self.as_number(constant).is_some_and(|constant| constant > 0)
    }

    /// Whether the outermost constructor of the value is evident.
    pub fn has_evident_shape(&self, value: Expr) -> bool {
        matches!(self.head(value), Head::Construct(_) | Head::Number(_)) || self.has_successor_form(value)
    }

    /// A test for a constant is an equation, and so is its opposite among two constructors.
    pub fn test(&mut self, constructor: Constructor, value: Expr) -> Expr {
        if let Head::Construct(actual) = self.head(value) {
            return Expr::from_bool(actual == constructor);
        }
        if self.signature[constructor].fields.is_empty() {
            let constant = self.construct(constructor, &[]);
            return self.equal(value, constant);
        }
        match self.signature[self.signature[constructor].sort].constructors[..] {
            [_] => Expr::TRUE,
            [first, second] => {
                let other = if first == constructor { second } else { first };
                if !self.signature[other].fields.is_empty() && constructor == first {
                    return self.intern(Head::Test(constructor), &[value]);
                }
                let opposite = self.test(other, value);
                self.not(opposite)
            }
            _ => self.intern(Head::Test(constructor), &[value]),
        }
    }

    pub fn not(&mut self, formula: Expr) -> Expr {
        match self.head(formula) {
            Head::Bool(value) => Expr::from_bool(!value),
            Head::Not => self.arg(formula, 0),
            head @ (Head::And | Head::Or) => {
                let negated = self.negate_all(&self.arg_list(formula));
                if head == Head::And { self.or(&negated) } else { self.and(&negated) }
            }
            Head::AtLeastZero => self.at_least_zero(self.polynomial(self.arg(formula, 0)).scaled(-1).plus(-1)),
            _ => self.intern(Head::Not, &[formula]),
        }
    }

    pub fn negate_all(&mut self, formulas: &[Expr]) -> Exprs {
        formulas.iter().map(|&formula| self.not(formula)).collect()
    }

    pub fn and(&mut self, formulas: &[Expr]) -> Expr {
        self.junction(Head::And, formulas)
    }

    pub fn or(&mut self, formulas: &[Expr]) -> Expr {
        self.junction(Head::Or, formulas)
    }

    fn junction(&mut self, head: Head, formulas: &[Expr]) -> Expr {
        let (neutral, absorbing) = (Expr::from_bool(head == Head::And), Expr::from_bool(head == Head::Or));
        let mut kept = Exprs::new();
        for &formula in formulas {
            for part in self.parts(head, formula) {
                let (atom, positive) = self.strip_not(part);
                if part == absorbing || kept.iter().any(|&other| self.strip_not(other) == (atom, !positive)) {
                    return absorbing;
                }
                if part != neutral && !kept.contains(&part) {
                    kept.push(part);
                }
            }
        }
        if head == Head::Or {
            self.join_comparisons(&mut kept);
        }
        self.charge((kept.len() * kept.len() / 4) as u64);
        match kept[..] {
            [] => neutral,
            [only] => only,
            _ => self.intern(head, &kept),
        }
    }

    /// Writes `a = b or a < b` as one disjunct.
    fn join_comparisons(&mut self, disjuncts: &mut Exprs) {
        let with_head = |head| disjuncts.iter().position(|&disjunct| self.head(disjunct) == head);
        let (Some(equal), Some(less)) = (with_head(Head::IsZero), with_head(Head::AtLeastZero)) else { return };
        let weaker = self.polynomial(self.arg(disjuncts[less], 0)).plus(1);
        let difference = self.polynomial(self.arg(disjuncts[equal], 0));
        if weaker == difference || weaker == difference.scaled(-1) {
            disjuncts[less] = self.at_least_zero(weaker);
            disjuncts.remove(equal);
            if disjuncts.contains(&Expr::TRUE) {
                disjuncts.retain(|disjunct| *disjunct == Expr::TRUE);
            }
        }
    }

    /// The conjuncts or the disjuncts of a formula.
    pub fn parts(&self, junction: Head, formula: Expr) -> Exprs {
        if self.head(formula) == junction { self.arg_list(formula) } else { Exprs::from_slice(&[formula]) }
    }

    pub fn ite(&mut self, condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        match (condition.as_bool(), self.strip_not(condition)) {
            (Some(true), _) => then,
            (Some(false), _) => otherwise,
            _ if then == otherwise => then,
            (_, (atom, false)) => self.intern(Head::Ite, &[atom, otherwise, then]),
            _ => self.intern(Head::Ite, &[condition, then, otherwise]),
        }
    }

    pub fn equal(&mut self, left: Expr, right: Expr) -> Expr {
        if left == right {
            return Expr::TRUE;
        }
        if self.is_number(left) {
            return self.is_zero(self.difference(left, right));
        }
        if self.sort(left) == Sort::BOOL {
            return self.equivalent(left, right);
        }
        match (self.head(left), self.head(right)) {
            (Head::Construct(first), Head::Construct(second)) if first != second => Expr::FALSE,
            (Head::Construct(_), Head::Construct(_)) => {
                let pairs = self.arg_list(left).into_iter().zip(self.arg_list(right));
                let equations: Exprs = pairs.map(|(left, right)| self.equal(left, right)).collect();
                self.and(&equations)
            }
            _ if self.is_built_from(left, right) || self.is_built_from(right, left) => Expr::FALSE,
            (Head::Construct(_), _) => self.intern(Head::Equal, &[right, left]),
            (_, Head::Construct(_)) => self.intern(Head::Equal, &[left, right]),
            _ => self.intern(Head::Equal, &[left.max(right), left.min(right)]),
        }
    }

    fn equivalent(&mut self, left: Expr, right: Expr) -> Expr {
        let (low, high) = (left.min(right), left.max(right));
        if let Some(value) = low.as_bool() {
            return if value { high } else { self.not(high) };
        }
        let ((first, first_sign), (second, second_sign)) = (self.strip_not(low), self.strip_not(high));
        let same = if first == second {
            Expr::TRUE
        } else {
            self.intern(Head::Equal, &[first.max(second), first.min(second)])
        };
        if first_sign == second_sign { same } else { self.not(same) }
    }

    /// Whether `part` lies under one or more constructors of inductive datatypes in `whole`.
    fn is_built_from(&self, whole: Expr, part: Expr) -> bool {
        matches!(self.head(whole), Head::Construct(_))
            && self.signature[self.sort(whole)].kind == Kind::Inductive
            && self.operands(whole).any(|field| field == part || self.is_built_from(field, part))
    }

    /// The value whose constructor a formula asks about, if that is all it does.
    pub fn shape_subject(&self, atom: Expr) -> Option<Expr> {
        match self.head(atom) {
            Head::Test(_) => Some(self.arg(atom, 0)),
            Head::Equal => {
                let constant = self.arg(atom, 1);
                let is_constant = self.is_ground(constant) && !self.is_reducible(constant);
                is_constant.then(|| self.arg(atom, 0))
            }
            Head::IsZero => match self.polynomial(self.arg(atom, 0)).terms[..] {
                [(monomial, _)] if self.is_natural(monomial) => Some(self.factors(monomial)[0]),
                _ => None,
            },
            _ => None,
        }
    }

    /// The two sides of an equation; those of a numeric one have no negative coefficient.
    pub fn sides(&mut self, atom: Expr) -> Option<(Expr, Expr)> {
        match self.head(atom) {
            Head::Equal => Some((self.arg(atom, 0), self.arg(atom, 1))),
            Head::IsZero => {
                let (left, right) = self.polynomial(self.arg(atom, 0)).sides();
                Some((self.sum(&left), self.sum(&right)))
            }
            _ => None,
        }
    }

    /// The ways to read an equation as "this equals that": each side of it, or each monomial that
    /// it can be solved for.
    pub fn solutions(&mut self, atom: Expr) -> Vec<(Expr, Expr)> {
        match self.head(atom) {
            Head::Equal => vec![(self.arg(atom, 0), self.arg(atom, 1)), (self.arg(atom, 1), self.arg(atom, 0))],
            Head::IsZero => {
                let polynomial = self.polynomial(self.arg(atom, 0));
                let solve = |&(monomial, _): &(Expr, i64)| Some((monomial, self.sum(&polynomial.solve_for(monomial)?)));
                polynomial.terms.iter().filter_map(solve).collect()
            }
            _ => Vec::new(),
        }
    }
}
