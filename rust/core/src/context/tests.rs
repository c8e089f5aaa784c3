//! Random runs with backtracking, against a model that copies its sets at each step.

use super::*;
use std::collections::BTreeSet;

type Set = BTreeSet<usize>;

#[derive(Clone)]
enum Frame {
    Assumption { mark: Mark, first: usize, end: usize, slack: bool },
    Bang { mark: Mark, outer: Set, slack: bool },
    Left { mark: Mark, before: Set, slack: bool },
    Right { marks: [Mark; 2], before: Set, used: Set, given: Set, slack: [bool; 2] },
}

#[derive(Clone, Default)]
struct Model {
    /// Each resource's clauses, with their predicates.
    resources: Vec<Vec<(ClauseId, u64, Clause)>>,
    in_sight: Set,
    slack: bool,
    frames: Vec<Frame>,
}

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }
}

impl Model {
    fn usage(&self, resource: usize) -> Usage {
        self.resources[resource][0].2.usage
    }

    fn clauses(&self) -> impl Iterator<Item = (usize, ClauseId, u64, Clause)> + '_ {
        let of = |&at: &usize| self.resources[at].iter().map(move |c| (at, c.0, c.1, c.2));
        self.in_sight.iter().flat_map(of).rev()
    }

    fn assume(&mut self, context: &mut Context, random: &mut Random) {
        let (mark, first) = (context.assume(), self.resources.len());
        for _ in 0..=random.below(4) {
            let usage =
                [Usage::Once, Usage::Once, Usage::AtMostOnce, Usage::Freely][random.below(4)];
            let mut clauses = Vec::new();
            for at in 0..=random.below(5) / 3 {
                let key = Some(random.below(8) as i64).filter(|&n| n > 0).map(Key::Int);
                let (name, id, loose) = (random.below(2) as u64, context.index.end(), at == 0);
                let clause = Clause { key, exact: false, loose, usage, cell: 0, argument: id.0 };
                context.add_clause(Atom(name), clause, at == 0);
                clauses.push((id, name, clause));
            }
            self.in_sight.insert(self.resources.len());
            self.resources.push(clauses);
        }
        let (end, slack) = (self.resources.len(), std::mem::take(&mut self.slack));
        self.frames.push(Frame::Assumption { mark, first, end, slack });
    }

    fn only(&self, set: &Set, wanted: impl Fn(Usage) -> bool) -> Set {
        set.iter().copied().filter(|&at| wanted(self.usage(at))).collect()
    }

    /// End the innermost connective, or its left branch. False if that fails.
    fn end(&mut self, context: &mut Context) -> bool {
        match self.frames.pop() {
            None => {}
            Some(Frame::Assumption { mark, first, end, slack }) => {
                let left = self.in_sight.range(first..end).any(|&at| self.usage(at) == Usage::Once);
                assert_eq!(context.discharge(mark).unwrap(), self.slack || !left);
                if left && !self.slack {
                    return false;
                }
                self.in_sight.retain(|&at| at < first);
                self.slack |= slack;
            }
            Some(Frame::Bang { mark, outer, slack }) => {
                context.leave_bang(mark).unwrap();
                (self.in_sight, self.slack) = (outer, slack);
            }
            Some(Frame::Left { mark, before, slack }) => {
                let used = &before - &self.in_sight;
                assert_eq!(context.left_has_used(mark), !used.is_empty());
                let given = &used | &self.only(&before, |usage| self.slack || usage != Usage::Once);
                let marks = [mark, context.enter_right(mark).unwrap()];
                let slack = [slack, std::mem::take(&mut self.slack)];
                self.in_sight = given.clone();
                self.frames.push(Frame::Right { marks, before, used, given, slack });
            }
            Some(Frame::Right { marks, before, used, given, slack }) => {
                let owed = self.only(&(&used & &self.in_sight), |usage| usage == Usage::Once);
                let holds = self.slack || owed.is_empty();
                assert_eq!(context.leave_with(marks[0], marks[1]).unwrap(), holds);
                self.in_sight = &(&before - &used) - &(&given - &self.in_sight);
                self.slack = slack[0] || slack[1] && self.slack;
                return holds;
            }
        }
        true
    }

    fn step(&mut self, context: &mut Context, random: &mut Random) -> bool {
        match random.below(20) {
            0 | 1 => self.assume(context, random),
            2..=4 => {
                let (before, slack) = (self.in_sight.clone(), std::mem::take(&mut self.slack));
                self.frames.push(Frame::Left { mark: context.enter_left(), before, slack });
            }
            5 if random.below(3) == 0 => {
                let reusable = self.only(&self.in_sight, |usage| usage == Usage::Freely);
                let outer = std::mem::replace(&mut self.in_sight, reusable);
                self.frames.push(Frame::Bang {
                    mark: context.enter_bang(),
                    outer,
                    slack: self.slack,
                });
            }
            5..=7 => {
                context.erase();
                self.slack = true;
            }
            8..=12 => {
                let linear: Vec<_> =
                    self.clauses().filter(|c| c.3.usage != Usage::Freely).collect();
                if let Some(&(resource, id, ..)) = linear.get(random.below(linear.len().max(1))) {
                    context.consume(id);
                    self.in_sight.remove(&resource);
                }
            }
            _ => return self.end(context),
        }
        true
    }

    fn check(&self, context: &mut Context, random: &mut Random) {
        let name = random.below(2) as u64;
        let key = Some(random.below(12) as i64).filter(|&n| n < 8).map(Key::Int);
        let may_match = |clause: Clause| key.is_none() || clause.key.is_none() || clause.key == key;
        let expected: Vec<_> =
            self.clauses().filter(|c| c.2 == name && may_match(c.3)).map(|c| c.1).collect();
        let mut found = Vec::new();
        if let Some(predicate) = context.predicate(Atom(name)) {
            while let Some(id) = context.candidate(predicate, key, found.last().copied()) {
                found.push(id);
            }
            match key.map(|key| context.sole(predicate, key)) {
                Some(Sole::Nothing) => assert_eq!(expected, []),
                Some(Sole::One(id)) => assert_eq!(expected, [id]),
                Some(Sole::Several) => assert!(expected.len() > 1),
                None => {}
            }
        }
        assert_eq!(found, expected);
        let loose = self.clauses().filter(|c| c.3.loose).map(|c| c.3.argument);
        assert!(loose.eq(context.loose_clauses().iter().map(|clause| clause.argument)));
    }
}

#[test]
fn random_runs_agree_with_the_model() {
    for seed in 0..240 {
        let (mut random, mut context, mut model) =
            (Random(seed), Context::default(), Model::default());
        model.assume(&mut context, &mut random);
        let mut choices = vec![(context.steps(), model.clone())];
        for _ in 0..400 {
            if !model.step(&mut context, &mut random) || random.below(25) == 0 {
                choices.truncate(choices.len().saturating_sub(random.below(4).pow(2)).max(1));
                let (steps, earlier) = &choices[choices.len() - 1];
                context.unwind(*steps);
                model = earlier.clone();
            }
            choices.push((context.steps(), model.clone()));
            // Searches build pools, so some runs make few.
            if random.below(1 + seed as usize % 6) == 0 {
                model.check(&mut context, &mut random);
            }
        }
    }
}

#[test]
fn a_mark_whose_step_was_undone_is_stale() {
    let mut context = Context::default();
    context.assume();
    let undone = context.assume();
    context.unwind(1);
    let current = context.assume();
    assert!(context.discharge(undone).is_err());
    assert!(context.discharge(current).unwrap());
}
