//! Translates terms into [`Code`].

use tertium_terms::{Map, Model, Op, Problem, Set, Sort, Store, Symbol, Term, Terms, deep};

use super::matches::{Match, Usage, as_match, restore_matches, usages};
use super::{
    Arithmetic, Code, CodeId, Function, Program, ShapeId, Shapes, Span, TableInfo, Tags, Unsupported, in_range,
};

/// A quantifier over a finite datatype is spelled out if it has at most this many values.
const MAX_EXPANDED_VALUES: u64 = 1024;
/// `distinct` is spelled out pair by pair, so its width is limited.
const MAX_DISTINCT: usize = 256;
/// The machine follows a chain of guarded fields by plain recursion.
const MAX_FIELD_DEPTH: usize = 256;

type Compiled<T = CodeId> = Result<T, Unsupported>;

/// Compiles the assertions and the definitions that they use.
pub(in crate::narrowing) fn compile(store: &mut Store, problem: &Problem) -> Compiled<Program> {
    let problem = Problem { assertions: problem.assertions.clone(), definitions: problem.used_definitions(store) };
    let params = problem.definitions.iter().flat_map(|definition| definition.params.iter().copied());
    let subterms = store.subterms(problem.roots().chain(params));
    if subterms.iter().any(|&term| store.op(term) == Op::Distinct && store.args(term).len() > MAX_DISTINCT) {
        return Err(Unsupported("very wide distinct constraints"));
    }
    let sorts = subterms.iter().map(|&term| match store.op(term) {
        Op::Cardinality(sort, _) => sort,
        _ => store.sort(term),
    });
    let program = Program { shapes: Shapes::new(store, sorts)?, ..Program::default() };
    let mut compiler = Compiler {
        store,
        program,
        functions: Map::default(),
        tables: Map::default(),
        globals: Map::default(),
        is_fixed: Vec::new(),
    };
    for (group, members) in problem.groups(compiler.store).iter().enumerate() {
        for &member in &members.members {
            compiler.functions.insert(problem.definitions[member].symbol, (member as u32, group));
        }
    }
    compiler.problem(&problem)?;
    Ok(compiler.program)
}

struct Compiler<'a> {
    store: &'a mut Store,
    program: Program,
    /// The function of each defined symbol, and its group of mutually recursive functions.
    functions: Map<Symbol, (u32, usize)>,
    tables: Map<Op, u32>,
    globals: Map<Term, CodeId>,
    /// For each global, whether it depends on no uninterpreted constant.
    is_fixed: Vec<bool>,
}

/// The function that is being compiled. Closed terms are compiled in an empty scope.
#[derive(Default)]
struct Scope {
    group: Option<usize>,
    frame_size: u32,
    usages: Map<Term, Usage>,
    /// The code of each subterm so far, and how it recurses.
    code: Map<Term, (CodeId, Recursion)>,
    /// The worst recursion in what has been compiled of the current subterm.
    recursion: Recursion,
    uses_unknown: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Recursion {
    #[default]
    None,
    /// Each recursive call takes a field of a matched value.
    Structural,
    General,
}

impl Compiler<'_> {
    fn problem(&mut self, problem: &Problem) -> Compiled<()> {
        let mut cache = Map::default();
        for _ in &problem.definitions {
            self.reserve_function();
        }
        for definition in &problem.definitions {
            let (function, group) = self.functions[&definition.symbol];
            let body = restore_matches(self.store, definition.body, &mut cache);
            let mut scope = self.scope(&definition.params, body, Some(group));
            let body = self.term(body, &mut scope)?;
            self.program.functions[function as usize] = Function { body, frame_size: scope.frame_size };
        }
        for &assertion in &problem.assertions {
            let assertion = restore_matches(self.store, assertion, &mut cache);
            let code = self.global(assertion)?;
            self.program.goals.extend(self.global_index(code));
        }
        self.program.fixed_globals = (0..).zip(&self.is_fixed).filter(|entry| *entry.1).map(|entry| entry.0).collect();
        Ok(())
    }

    fn reserve_function(&mut self) -> u32 {
        self.program.functions.push(Function { body: CodeId::from_index(0), frame_size: 0 });
        self.program.functions.len() as u32 - 1
    }

    fn scope(&mut self, params: &[Term], body: Term, group: Option<usize>) -> Scope {
        let code = (0..).zip(params).map(|(slot, &param)| (param, (self.emit(Code::Param(slot)), Recursion::None)));
        let code = code.collect();
        Scope { group, frame_size: params.len() as u32, usages: usages(self.store, body), code, ..Scope::default() }
    }

    fn emit(&mut self, code: Code) -> CodeId {
        let possible = |code: CodeId| self.program.possible[code.index()];
        let tags = match code {
            Code::Construct { tag, .. } => Tags::only(tag),
            Code::Local { code, .. } => possible(code),
            Code::Global(global) => possible(self.program.globals[global as usize]),
            Code::Switch { branches, .. } => {
                self.program.list(branches).iter().fold(Tags::NONE, |all, &branch| all.union(possible(branch)))
            }
            _ => Tags::ALL,
        };
        self.program.code.push(code);
        self.program.possible.push(tags);
        CodeId::from_index(self.program.code.len() - 1)
    }

    fn global_index(&self, code: CodeId) -> Option<u32> {
        if let Code::Global(global) = self.program.code[code.index()] { Some(global) } else { None }
    }

    fn global(&mut self, term: Term) -> Compiled {
        if let Some(&code) = self.globals.get(&term) {
            return Ok(code);
        }
        let mut scope = Scope::default();
        let code = deep(|| self.operation(term, &mut scope))?;
        let global = self.new_global(code, !scope.uses_unknown);
        self.globals.insert(term, global);
        Ok(global)
    }

    fn new_global(&mut self, code: CodeId, is_fixed: bool) -> CodeId {
        self.program.globals.push(code);
        self.is_fixed.push(is_fixed);
        self.emit(Code::Global(self.is_fixed.len() as u32 - 1))
    }

    /// Code that is run at most once for each frame, however many parents `term` has.
    fn term(&mut self, term: Term, scope: &mut Scope) -> Compiled {
        if let Some(&(code, recursion)) = scope.code.get(&term) {
            scope.recursion = scope.recursion.max(recursion);
            return Ok(code);
        }
        if scope.frame_size == 0 || !self.store.has_var(term) {
            let code = self.global(term)?;
            scope.uses_unknown |= self.global_index(code).is_some_and(|global| !self.is_fixed[global as usize]);
            return Ok(code);
        }
        let outer = std::mem::take(&mut scope.recursion);
        let mut code = deep(|| self.operation(term, scope))?;
        if scope.usages.get(&term).is_some_and(|usage| usage.uses > 1) {
            code = self.stabilize(code, scope);
        }
        scope.code.insert(term, (code, scope.recursion));
        scope.recursion = scope.recursion.max(outer);
        Ok(code)
    }

    fn stable(&mut self, term: Term, scope: &mut Scope) -> Compiled {
        let code = self.term(term, scope)?;
        Ok(self.stabilize(code, scope))
    }

    fn stabilize(&mut self, code: CodeId, scope: &mut Scope) -> CodeId {
        match self.program.code[code.index()] {
            Code::Param(_) | Code::Local { .. } | Code::Global(_) | Code::Field { .. } => code,
            _ if scope.frame_size == 0 => self.new_global(code, false),
            _ => {
                scope.frame_size += 1;
                self.emit(Code::Local { slot: scope.frame_size - 1, code })
            }
        }
    }

    fn list(&mut self, terms: &[Term], scope: &mut Scope) -> Compiled<Span> {
        let codes = terms.iter().map(|&term| self.term(term, scope)).collect::<Compiled<Vec<_>>>()?;
        Ok(Span::push(&mut self.program.lists, codes))
    }

    fn table(&mut self, head: Op, params: &[Term], result: Sort) -> u32 {
        *self.tables.entry(head).or_insert_with(|| {
            let shapes = &self.program.shapes;
            let params = params.iter().map(|&param| shapes.id(self.store.sort(param))).collect();
            self.program.tables.push(TableInfo { head, params, result: shapes.id(result) });
            self.program.tables.len() as u32 - 1
        })
    }

    fn operation(&mut self, term: Term, scope: &mut Scope) -> Compiled {
        if let Some(Match { scrutinee, branches }) = as_match(self.store, term) {
            let shares = branches.iter().collect::<Set<_>>().len() < branches.len();
            let code =
                Code::Switch { on: self.stable(scrutinee, scope)?, branches: self.list(&branches, scope)?, shares };
            return Ok(self.emit(code));
        }
        let (op, args, sort) = (self.store.op(term), self.store.arg_list(term), self.store.sort(term));
        let code = match op {
            Op::Bool(value) => Code::Construct { tag: value.into(), args: Span::default() },
            Op::Int(_) => {
                let value = self.store.number(term).and_then(|number| number.to_i64()).and_then(in_range);
                Code::Int(value.ok_or(Unsupported("very large integers"))?)
            }
            Op::Construct(constructor) => {
                let tag = self.store.constructor(constructor).index as u32;
                Code::Construct { tag, args: self.list(&args, scope)? }
            }
            Op::Select(constructor, index) => {
                let (of, tag) = (self.stable(args[0], scope)?, self.store.constructor(constructor).index as u32);
                let is_guarded = scope.usages.get(&term).is_some_and(|usage| usage.facts.contains(&(args[0], tag)));
                let whole = |part: &CodeId| match self.program.code[part.index()] {
                    Code::Field { of, .. } => Some(of),
                    _ => None,
                };
                if is_guarded && std::iter::successors(Some(of), whole).nth(MAX_FIELD_DEPTH).is_none() {
                    Code::Field { of, tag, index }
                } else {
                    Code::Select { of, tag, index, table: self.table(op, &args, sort) }
                }
            }
            Op::Apply(symbol) => self.application(symbol, &args, sort, scope)?,
            Op::And | Op::Or => self.junction(op == Op::Or, &args, scope)?,
            Op::Eq => Code::Equal(self.stable(args[0], scope)?, self.stable(args[1], scope)?),
            Op::Le | Op::Lt => {
                let (left, right) = (self.stable(args[0], scope)?, self.stable(args[1], scope)?);
                Code::AtMost { left, right, gap: (op == Op::Lt).into() }
            }
            Op::Add | Op::Mul | Op::IntDiv | Op::Mod => return self.arithmetic(op, &args, scope),
            Op::Forall(_) | Op::Exists(_) => self.quantifier(term, scope)?,
            Op::Cardinality(sort, most) => {
                let last = self.emit(Code::LastElement(self.program.shapes.id(sort)));
                let most = self.store.int(most.into());
                Code::AtMost { left: self.stabilize(last, scope), right: self.global(most)?, gap: 1 }
            }
            _ => return Err(Unsupported("cyclic values and domain elements")),
        };
        Ok(self.emit(code))
    }

    fn application(&mut self, symbol: Symbol, args: &[Term], sort: Sort, scope: &mut Scope) -> Compiled<Code> {
        let Some(&(function, group)) = self.functions.get(&symbol) else {
            scope.uses_unknown = true;
            let codes = args.iter().map(|&arg| self.stable(arg, scope)).collect::<Compiled<Vec<_>>>()?;
            let table = self.table(Op::Apply(symbol), args, sort);
            return Ok(Code::Lookup { table, args: Span::push(&mut self.program.lists, codes) });
        };
        let args = self.list(args, scope)?;
        if scope.group == Some(group) {
            let is_field = |arg: &CodeId| matches!(self.program.code[arg.index()], Code::Field { .. });
            let is_structural = self.program.list(args).iter().any(is_field);
            scope.recursion =
                scope.recursion.max(if is_structural { Recursion::Structural } else { Recursion::General });
        }
        Ok(Code::Call { function, args })
    }

    fn junction(&mut self, absorbing: bool, args: &[Term], scope: &mut Scope) -> Compiled<Code> {
        let mut operands = Vec::with_capacity(args.len());
        let mut worst = std::mem::take(&mut scope.recursion);
        for &arg in args {
            let (atom, positive) = self.store.strip_not(arg);
            let code = self.stable(atom, scope)?;
            worst = worst.max(scope.recursion);
            operands.push((std::mem::take(&mut scope.recursion), code, positive));
        }
        scope.recursion = worst;
        // A guard must run before the call that it guards.
        operands.sort_by_key(|&(recursion, ..)| recursion == Recursion::General);
        let may_diverge = operands.iter().any(|&(recursion, ..)| recursion == Recursion::General);
        let operands = operands.into_iter().map(|(_, code, positive)| (code, positive));
        Ok(Code::Junction { absorbing, may_diverge, operands: Span::push(&mut self.program.operands, operands) })
    }

    fn arithmetic(&mut self, op: Op, args: &[Term], scope: &mut Scope) -> Compiled {
        let operator = match op {
            Op::Add => Arithmetic::Add,
            Op::Mul => Arithmetic::Multiply,
            Op::IntDiv => Arithmetic::Divide(self.table(op, &args[..1], Sort::INT)),
            _ => Arithmetic::Remainder(self.table(op, &args[..1], Sort::INT)),
        };
        let mut result = self.term(args[0], scope)?;
        for &arg in &args[1..] {
            let code = Code::Arithmetic(operator, self.stabilize(result, scope), self.stable(arg, scope)?);
            result = self.emit(code);
        }
        Ok(result)
    }

    /// Lifts the body into a function of the first variable and the free ones, and calls that on
    /// every value of the variable.
    fn quantifier(&mut self, term: Term, scope: &mut Scope) -> Compiled<Code> {
        let binder = self.store.binder(term).expect("a quantifier has a binder");
        let absorbing = matches!(self.store.op(term), Op::Exists(_));
        let (var, sort) = (binder.vars[0], self.store.sort(binder.vars[0]));
        let body = self.store.quantify(!absorbing, &binder.vars[1..], binder.body, &[]);
        let free = self.store.free_vars(term);
        let params: Terms = [var].into_iter().chain(free.iter().copied()).collect();
        let function = self.reserve_function();
        let mut inner = self.scope(&params, body, scope.group);
        let mut code = self.term(body, &mut inner)?;
        scope.uses_unknown = true;
        if inner.recursion != Recursion::None {
            scope.recursion = Recursion::General;
        }
        let result = if self.store.is_uninterpreted(sort) {
            let shape = self.program.shapes.id(sort);
            code = self.loop_over_elements(shape, absorbing, (function, &params), code, &mut inner)?;
            let zero = self.store.int(0);
            let index = self.global(zero)?;
            let first = self.emit(Code::Element { shape, index });
            self.call_on(function, first, &free, scope)?
        } else {
            let is_small = self.store.sort_size(sort).is_some_and(|size| size <= MAX_EXPANDED_VALUES);
            let values = is_small.then(|| self.store.all_values(sort, &Model::default(), MAX_EXPANDED_VALUES));
            let mut operands = Vec::new();
            for value in values.flatten().ok_or(Unsupported("quantifiers over infinite sorts"))? {
                let value = self.global(value)?;
                let call = self.call_on(function, value, &free, scope)?;
                let call = self.emit(call);
                operands.push((self.stabilize(call, scope), true));
            }
            let may_diverge = inner.recursion != Recursion::None;
            Code::Junction { absorbing, may_diverge, operands: Span::push(&mut self.program.operands, operands) }
        };
        self.program.functions[function as usize] = Function { body: code, frame_size: inner.frame_size };
        Ok(result)
    }

    fn call_on(&mut self, function: u32, first: CodeId, rest: &[Term], scope: &mut Scope) -> Compiled<Code> {
        let rest = rest.iter().map(|&var| self.term(var, scope)).collect::<Compiled<Vec<_>>>()?;
        Ok(Code::Call { function, args: Span::push(&mut self.program.lists, [first].into_iter().chain(rest)) })
    }

    /// Joins `body` with a call of `function` on the next element, unless this one is the last.
    fn loop_over_elements(
        &mut self,
        shape: ShapeId,
        absorbing: bool,
        (function, params): (u32, &[Term]),
        body: CodeId,
        scope: &mut Scope,
    ) -> Compiled {
        let (current, one) = (self.term(params[0], scope)?, self.store.int(1));
        let successor = Code::Arithmetic(Arithmetic::Add, current, self.global(one)?);
        let successor = self.emit(successor);
        let index = self.stabilize(successor, scope);
        let next = self.emit(Code::Element { shape, index });
        let call = self.call_on(function, next, &params[1..], scope)?;
        let branches = [self.emit(call), self.global(Term::from_bool(!absorbing))?];
        let branches = Span::push(&mut self.program.lists, branches);
        let last = self.emit(Code::LastElement(shape));
        let left = self.stabilize(last, scope);
        let is_last = self.emit(Code::AtMost { left, right: current, gap: 0 });
        let on = self.stabilize(is_last, scope);
        let rest = self.emit(Code::Switch { on, branches, shares: false });
        let operands = [body, rest].map(|operand| (self.stabilize(operand, scope), true));
        let operands = Span::push(&mut self.program.operands, operands);
        Ok(self.emit(Code::Junction { absorbing, may_diverge: false, operands }))
    }
}
