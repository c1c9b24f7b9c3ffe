//! One-way matching, modulo the order of summands and modulo some known equations.
//!
//! Matching is incomplete for sums, where it makes one greedy choice. A match modulo `aliases`
//! only suggests an instance; without them the instance of the pattern is the target.

use smallvec::SmallVec;

use super::{Bank, Expr, Exprs, Head, Polynomial};

/// The values found for the variables of a pattern, by index.
pub type Bindings = SmallVec<[Option<Expr>; 8]>;

/// How many times a match may go through an alias on one path.
const MAX_ALIAS_STEPS: u8 = 2;

impl Bank {
    /// Extends `bindings` so that `pattern` becomes `target`. After a failure they are unusable.
    pub fn matches(&mut self, pattern: Expr, target: Expr, bindings: &mut Bindings) -> bool {
        Matcher { bank: self, aliases: &[] }.matches(pattern, target, bindings, 0)
    }

    /// As [`matches`](Self::matches), where the first of a pair of `aliases` may stand for the second.
    pub fn matches_modulo(
        &mut self,
        pattern: Expr,
        target: Expr,
        aliases: &[(Expr, Expr)],
        bindings: &mut Bindings,
    ) -> bool {
        Matcher { bank: self, aliases }.matches(pattern, target, bindings, MAX_ALIAS_STEPS)
    }

    /// Whether `target` is an instance of `pattern`.
    pub fn generalises(&mut self, pattern: Expr, target: Expr) -> bool {
        self.head(pattern) == self.head(target) && self.matches(pattern, target, &mut Bindings::new())
    }
}

struct Matcher<'a> {
    bank: &'a mut Bank,
    aliases: &'a [(Expr, Expr)],
}

impl Matcher<'_> {
    fn matches(&mut self, pattern: Expr, target: Expr, bindings: &mut Bindings, alias_steps: u8) -> bool {
        self.bank.charge(1);
        if let Head::Var(index, _) = self.bank.head(pattern) {
            return self.bind(pattern, index as usize, target, bindings);
        }
        if alias_steps == 0 || !self.aliases.iter().any(|alias| alias.1 == target) {
            return self.matches_head(pattern, target, bindings, alias_steps);
        }
        let before = bindings.clone();
        if self.matches_head(pattern, target, bindings, alias_steps) {
            return true;
        }
        self.aliases.iter().filter(|alias| alias.1 == target).any(|alias| {
            bindings.clone_from(&before);
            self.matches_head(pattern, alias.0, bindings, alias_steps - 1)
        })
    }

    fn bind(&mut self, variable: Expr, index: usize, target: Expr, bindings: &mut Bindings) -> bool {
        if bindings.len() <= index {
            bindings.resize(index + 1, None);
        }
        match bindings[index] {
            Some(bound) => bound == target,
            None => {
                bindings[index] = Some(target);
                let bank = &self.bank;
                let has_its_sort =
                    bank.sort(variable) == bank.sort(target) || (bank.is_number(variable) && bank.is_number(target));
                has_its_sort && bank.can_replace(variable, target)
            }
        }
    }

    fn matches_head(&mut self, pattern: Expr, target: Expr, bindings: &mut Bindings, alias_steps: u8) -> bool {
        let head = self.bank.head(pattern);
        if head == Head::Sum {
            return self.bank.is_number(target) && self.matches_sum(pattern, target, bindings, alias_steps);
        }
        let arity = self.bank.args(pattern).len();
        head == self.bank.head(target)
            && arity == self.bank.args(target).len()
            && (0..arity).all(|index| {
                self.matches(self.bank.arg(pattern, index), self.bank.arg(target, index), bindings, alias_steps)
            })
    }

    /// Takes the matches of the compound monomials off the target, and shares the rest among the
    /// variables: the last one gets all that is left.
    fn matches_sum(&mut self, pattern: Expr, target: Expr, bindings: &mut Bindings, alias_steps: u8) -> bool {
        let pattern = self.bank.polynomial(pattern);
        let mut rest = self.bank.polynomial(target).plus(-pattern.constant);
        for &(monomial, coefficient) in &pattern.terms {
            if !self.bank.is_variable(monomial) {
                let Some(found) = self.find_summand(monomial, coefficient, &rest, bindings, alias_steps) else {
                    return false;
                };
                rest.add_term(found, -coefficient);
            }
        }
        let mut open = Exprs::new();
        for &(monomial, coefficient) in &pattern.terms {
            match self.bank.variable_index(monomial).map(|index| bindings.get(index).copied().flatten()) {
                Some(Some(bound)) => rest.add_scaled(&self.bank.polynomial(bound), -coefficient),
                Some(None) => open.push(monomial),
                None => {}
            }
        }
        let Some((&last, others)) = open.split_last() else { return rest == Polynomial::default() };
        for &variable in others {
            let coefficient = pattern.coefficient(variable);
            let Some(found) = self.find_summand(variable, coefficient, &rest, bindings, 0) else { return false };
            rest.add_term(found, -coefficient);
        }
        let divisor = pattern.coefficient(last);
        let is_divisible = rest.constant % divisor == 0 && rest.terms.iter().all(|term| term.1 % divisor == 0);
        if !is_divisible || (!others.is_empty() && rest.terms.is_empty()) {
            return false;
        }
        rest.constant /= divisor;
        rest.terms.iter_mut().for_each(|term| term.1 /= divisor);
        let value = self.bank.sum(&rest);
        self.matches(last, value, bindings, 0)
    }

    fn find_summand(
        &mut self,
        pattern: Expr,
        coefficient: i64,
        sum: &Polynomial,
        bindings: &mut Bindings,
        alias_steps: u8,
    ) -> Option<Expr> {
        let before = bindings.clone();
        sum.terms.iter().filter(|term| term.1 / coefficient >= 1).map(|term| term.0).find(|&monomial| {
            bindings.clone_from(&before);
            self.matches(pattern, monomial, bindings, alias_steps)
        })
    }
}
