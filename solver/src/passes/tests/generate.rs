//! Random well-typed Nunchaku formulas that give every pass something to do.

use std::fmt;

use fastrand::Rng;

/// The declarations that the formulas use. `any` and `unknown` give a free symbol at every type.
pub(super) const LIBRARY: &str = "
val u : type.
data color := Red | Green | Blue.
data list a := Nil | Cons a (list a).
data pair a b := Pair a b.
copy set a := a -> prop abstract collect concrete has.
val any : pi a. a.
val unknown : pi a b. a -> b.

rec first : pi a b. pair a b -> a := forall x y. first (Pair x y) = x.
rec head : pi a. list a -> a := forall x l. head (Cons x l) = x.
rec compose : pi a b c. (b -> c) -> (a -> b) -> a -> c := forall f g. compose f g = (fun x. f (g x)).
rec map : pi a b. (a -> b) -> list a -> list b :=
  forall f. map f Nil = Nil;
  forall f x l. map f (Cons x l) = Cons (f x) (map f l).
rec all : pi a. (a -> prop) -> list a -> prop :=
  forall p. all p Nil = true;
  forall p x l. all p (Cons x l) = (p x && all p l).
rec elements : pi a. list a -> set a :=
  elements Nil = collect (fun x. false);
  forall x l. elements (Cons x l) = collect (fun y. y = x || has (elements l) y).
# Its function argument is not static.
rec square : pi a. (a -> a) -> list color -> a -> a :=
  forall f. square f Nil = f;
  forall f c l. square f (Cons c l) = square (compose f f) l.

pred reaches : pi a. (a -> a -> prop) -> a -> a -> prop :=
  forall r x. reaches r x x;
  forall r x y z. r x y && reaches r y z => reaches r x z.
copred stays : pi a. (a -> a) -> (a -> prop) -> a -> prop :=
  forall f p x. p x && stays f p (f x) => stays f p x.
";

#[derive(Clone, PartialEq)]
enum Type {
    Prop,
    Color,
    Uninterpreted,
    List(Box<Type>),
    Pair(Box<Type>, Box<Type>),
    Function(Box<Type>, Box<Type>),
}

fn function(from: &Type, to: &Type) -> Type {
    Type::Function(Box::new(from.clone()), Box::new(to.clone()))
}

fn list(element: &Type) -> Type {
    Type::List(Box::new(element.clone()))
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Prop => write!(out, "prop"),
            Self::Color => write!(out, "color"),
            Self::Uninterpreted => write!(out, "u"),
            Self::List(element) => write!(out, "(list {element})"),
            Self::Pair(left, right) => write!(out, "(pair {left} {right})"),
            Self::Function(from, to) => write!(out, "({from} -> {to})"),
        }
    }
}

struct Generator<'a> {
    rng: &'a mut Rng,
    scope: Vec<Type>,
}

/// A closed formula whose operators are nested at most `depth` deep.
pub(super) fn formula(rng: &mut Rng, depth: u32) -> String {
    Generator { rng, scope: Vec::new() }.proposition(depth)
}

impl Generator<'_> {
    fn base_type(&mut self) -> Type {
        [Type::Prop, Type::Color, Type::Uninterpreted][self.rng.usize(..3)].clone()
    }

    /// A type with few values.
    fn small_type(&mut self) -> Type {
        match self.rng.u8(..8) {
            0 | 1 => function(&self.base_type(), &self.base_type()),
            2 => Type::Pair(Box::new(function(&self.base_type(), &Type::Prop)), Box::new(self.base_type())),
            _ => self.base_type(),
        }
    }

    fn bind(&mut self, keyword: &str, bound: &Type, body: &Type, depth: u32) -> String {
        let name = format!("x{}", self.scope.len());
        self.scope.push(bound.clone());
        let body = self.term(body, depth);
        self.scope.pop();
        format!("({keyword} ({name} : {bound}). {body})")
    }

    fn applied(&mut self, head: &str, args: &[&Type], depth: u32) -> String {
        let args: Vec<String> = args.iter().map(|arg| self.term(arg, depth)).collect();
        format!("({head} {})", args.join(" "))
    }

    fn leaf(&mut self, wanted: &Type) -> String {
        let visible = (0..self.scope.len()).filter(|&index| self.scope[index] == *wanted);
        match (self.rng.choice(visible.collect::<Vec<_>>()), wanted, self.rng.u8(..4)) {
            (Some(index), _, 1..) => format!("x{index}"),
            (_, Type::Color, 0 | 1) => ["Red", "Green", "Blue"][self.rng.usize(..3)].to_owned(),
            (_, Type::Function(from, to), 0 | 1) => self.bind("fun", from, to, 0),
            _ => format!("(@any {wanted})"),
        }
    }

    fn term(&mut self, wanted: &Type, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(wanted) };
        let (other, base) = (self.small_type(), self.base_type());
        match (self.rng.u8(..14), wanted) {
            (0, _) => {
                let [condition, then, otherwise] = [&Type::Prop, wanted, wanted].map(|part| self.term(part, depth));
                format!("(if {condition} then {then} else {otherwise})")
            }
            (1, _) => self.applied("", &[&function(&other, wanted), &other], depth),
            (2, _) => self.applied(&format!("@unknown {other} {wanted}"), &[&other], depth),
            (3, _) => self.applied("square", &[&function(wanted, wanted), &list(&Type::Color), wanted], depth),
            (4, _) => self.applied("first", &[&Type::Pair(Box::new(wanted.clone()), Box::new(base))], depth),
            (5, _) => self.applied("head", &[&list(wanted)], depth),
            (6 | 7, Type::Color | Type::Uninterpreted) => {
                let operator = if self.rng.bool() { "choice" } else { "unique" };
                self.applied(operator, &[&function(wanted, &Type::Prop)], depth)
            }
            (_, Type::Prop) => self.proposition(depth + 1),
            (6, Type::Function(from, to)) => {
                self.applied("compose", &[&function(&base, to), &function(from, &base)], depth)
            }
            (_, Type::Function(from, to)) => self.bind("fun", from, to, depth),
            (6..10, Type::List(element)) => self.applied("map", &[&function(&base, element), &list(&base)], depth),
            (_, Type::List(element)) => self.applied("Cons", &[element, wanted], depth),
            (_, Type::Pair(left, right)) => self.applied("Pair", &[left, right], depth),
            _ => self.leaf(wanted),
        }
    }

    fn proposition(&mut self, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(&Type::Prop) };
        let (small, base) = (self.small_type(), self.base_type());
        let predicate = function(&base, &Type::Prop);
        match self.rng.u8(..12) {
            0 => self.applied("~", &[&Type::Prop], depth),
            1 => format!("({} && {})", self.proposition(depth), self.proposition(depth)),
            2 => format!("({} => {})", self.proposition(depth), self.proposition(depth)),
            3 => self.bind("forall", &small, &Type::Prop, depth),
            4 => self.bind("exists", &small, &Type::Prop, depth),
            5 => self.applied("all", &[&predicate, &list(&base)], depth),
            6 => format!("(has {} {})", self.applied("elements", &[&list(&small)], depth), self.term(&small, depth)),
            7 => self.applied("reaches", &[&function(&base, &predicate), &base, &base], depth),
            8 => self.applied("stays", &[&function(&base, &base), &predicate, &base], depth),
            _ => format!("({} = {})", self.term(&small, depth), self.term(&small, depth)),
        }
    }
}
