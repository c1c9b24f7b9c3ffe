//! Function symbols, polymorphic ones and their instances included.
//!
//! A polymorphic symbol is declared once over sort variables. Each use at other sorts is an
//! instance: a symbol of its own, made once per list of sort arguments, that remembers its origin.

use super::{Name, Sort, SortSubstitution, Store, Term};
use crate::{Map, define_id};

define_id! {
    /// A function or constant symbol.
    pub struct Symbol;
}

/// Where a symbol comes from.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Role {
    /// The user declared or defined it.
    User,
    /// It is the witness of this existential variable, such as a variable of the conjecture.
    Skolem(Term),
    /// A pass or an engine made it up. It is never shown in a model.
    Internal,
    /// It attaches a guard to a term: see [`Store::asserting`].
    Asserting,
    /// It is the least predicate that satisfies its definition, which is monotone.
    Inductive,
    /// It is the greatest predicate that satisfies its definition, which is monotone.
    Coinductive,
    /// It is any predicate that satisfies its definition, which is monotone and may loop.
    Monotone {
        /// Whether the evaluator takes the greatest solution, or else the least.
        greatest: bool,
    },
}

/// The signature of a symbol.
#[derive(Clone, Debug)]
pub struct SymbolInfo {
    /// Its name; an instance has the name of its origin.
    pub name: Name,
    /// The sorts of its arguments.
    pub params: Box<[Sort]>,
    /// The sort of its result.
    pub result: Sort,
    /// Where it comes from.
    pub role: Role,
    /// The declared symbol of which this is an instance, or itself.
    pub origin: Symbol,
    /// The sort variables of a polymorphic symbol, or what an instance puts for them.
    pub sort_args: Box<[Sort]>,
}

#[derive(Clone, Default)]
pub(super) struct Symbols {
    infos: Vec<SymbolInfo>,
    instances: Map<(Symbol, Box<[Sort]>), Symbol>,
}

impl Store {
    /// A new symbol, different from all others.
    pub fn declare(&mut self, name: &str, params: &[Sort], result: Sort, role: Role) -> Symbol {
        self.declare_polymorphic(name, &[], params, result, role)
    }

    /// A new symbol that is polymorphic in `sort_vars`.
    pub fn declare_polymorphic(
        &mut self,
        name: &str,
        sort_vars: &[Sort],
        params: &[Sort],
        result: Sort,
        role: Role,
    ) -> Symbol {
        let origin = Symbol::from_index(self.symbols.infos.len());
        let (name, params, sort_args) = (name.into(), params.into(), sort_vars.into());
        self.symbols.infos.push(SymbolInfo { name, params, result, role, origin, sort_args });
        origin
    }

    /// The instance of the origin of `symbol` at `sort_args`, one for each of its sort variables.
    pub fn instantiate(&mut self, symbol: Symbol, sort_args: &[Sort]) -> Symbol {
        let origin = self.symbol(symbol).origin;
        if *self.symbol(origin).sort_args == *sort_args {
            return origin;
        }
        let key = (origin, Box::from(sort_args));
        if let Some(&instance) = self.symbols.instances.get(&key) {
            return instance;
        }
        let generic = self.symbol(origin).clone();
        let bindings = generic.sort_args.iter().copied().zip(sort_args.iter().copied()).collect();
        let params = generic.params.iter().map(|&param| self.substitute_sort(param, &bindings)).collect();
        let result = self.substitute_sort(generic.result, &bindings);
        let instance = Symbol::from_index(self.symbols.infos.len());
        self.symbols.infos.push(SymbolInfo { params, result, sort_args: key.1.clone(), ..generic });
        self.symbols.instances.insert(key, instance);
        instance
    }

    /// What an instance puts for the sort variables of its origin.
    pub fn instance_bindings(&self, symbol: Symbol) -> SortSubstitution {
        let info = self.symbol(symbol);
        self.symbol(info.origin).sort_args.iter().copied().zip(info.sort_args.iter().copied()).collect()
    }

    /// The signature of a symbol.
    #[inline]
    pub fn symbol(&self, symbol: Symbol) -> &SymbolInfo {
        &self.symbols.infos[symbol.index()]
    }

    /// The number of symbols; every id is below it.
    pub fn symbol_count(&self) -> usize {
        self.symbols.infos.len()
    }

    pub(super) fn has_variable_sort_args(&self, symbol: Symbol) -> bool {
        self.symbol(symbol).sort_args.iter().any(|&sort| self.is_polymorphic_sort(sort))
    }
}
