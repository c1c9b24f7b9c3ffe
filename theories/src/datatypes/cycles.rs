//! Cycles through constructors: impossible in a datatype, and a proof of equality in a codatatype.

use tertium_terms::{Op, Set};

use crate::{Antecedent, Context, Node, Step};

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Never,
    OnPath,
    Done,
}

impl Context<'_> {
    /// Raises a conflict if a relevant datatype class holds itself.
    pub(crate) fn check_acyclicity(&mut self) -> Step {
        self.budget.charge(self.egraph().relevant().len() as u64);
        self.find_cycle().map_or(Ok(()), |cycle| Err(self.conflict(&cycle)))
    }

    fn find_cycle(&self) -> Option<Vec<Antecedent>> {
        let egraph = self.egraph();
        let is_built =
            |root: Node| matches!(egraph.op(root), Op::Construct(_)) && self.store.is_inductive(egraph.sort(root));
        let mut visits = vec![Visit::Never; egraph.node_count()];
        // Constructor roots, each with the number of its fields that have been entered.
        let mut path: Vec<(Node, usize)> = Vec::new();
        for &start in egraph.relevant() {
            if egraph.root(start) == start && visits[start.index()] == Visit::Never && is_built(start) {
                visits[start.index()] = Visit::OnPath;
                path.push((start, 0));
            }
            while let Some((root, entered)) = path.pop() {
                let Some(&field) = egraph.args(root).get(entered) else {
                    visits[root.index()] = Visit::Done;
                    continue;
                };
                path.push((root, entered + 1));
                let next = egraph.root(field);
                if visits[next.index()] == Visit::OnPath {
                    let cycle = path.iter().skip_while(|&&(root, _)| root != next);
                    let fields = cycle.map(|&(root, entered)| egraph.args(root)[entered - 1]);
                    return Some(fields.map(|field| Antecedent::Equal(field, egraph.root(field))).collect());
                } else if visits[next.index()] == Visit::Never && is_built(next) {
                    visits[next.index()] = Visit::OnPath;
                    path.push((next, 0));
                }
            }
        }
        None
    }

    /// Compares two classes field by field, as long as both have the same constructor. Returns the
    /// pairs of different classes at which that ends. If there are none the two are bisimilar, and
    /// their equality is propagated.
    pub(crate) fn differences(&mut self, left: Node, right: Node) -> Result<Vec<[Node; 2]>, crate::Interrupt> {
        let egraph = self.egraph();
        let (mut differences, mut antecedents) = (Vec::new(), Vec::new());
        let (mut pending, mut assumed) = (vec![[left, right]], Set::default());
        while let Some(pair) = pending.pop() {
            let roots = pair.map(|node| egraph.root(node));
            if roots[0] == roots[1] {
                antecedents.push(Antecedent::Equal(pair[0], pair[1]));
                continue;
            }
            antecedents.extend([Antecedent::Equal(pair[0], roots[0]), Antecedent::Equal(pair[1], roots[1])]);
            if !assumed.insert(roots) {
                continue;
            } else if matches!(egraph.op(roots[0]), Op::Construct(_)) && egraph.op(roots[0]) == egraph.op(roots[1]) {
                pending.extend(
                    egraph.args(roots[0]).iter().zip(egraph.args(roots[1])).map(|(&ours, &theirs)| [ours, theirs]),
                );
            } else {
                differences.push(pair);
            }
        }
        if differences.is_empty() {
            let equal = self.equality(egraph.term(left), egraph.term(right));
            self.propagate(equal, &antecedents)?;
        }
        self.budget.charge(antecedents.len() as u64);
        Ok(differences)
    }
}
