//! Taking the loose terms of a world into records: for good once they are ground, at rest once
//! they are overwritten, and otherwise for one snapshot.

use crate::host::{Record, Res, Term};
use crate::terms::errors::plain_error;
use crate::terms::import::{Imported, Objects};
use crate::terms::memory::{poll, Pace};
use crate::terms::names::tuple;
use crate::world::blanks;
use crate::world::fetch::Parcel;
use crate::world::session::Session;
use crate::world::snapshot::Snapshot;
use oolong_core::schema::Type;
use oolong_core::term::groups::Groups;
use oolong_core::term::{Graph, Node, NodeId, ROOT};
use oolong_core::world::TermId;
use oolong_core::Error;
use rustc_hash::{FxHashMap, FxHashSet};

/// About what a record takes for each node of its term.
const RECORD_BYTES: usize = 8;
/// A subterm of fewer nodes may be recorded once for each term that shares it, and a parcel is
/// filled with unrelated terms until it has this many. So a read copies little else than its term.
const SMALL: u32 = 64;

/// The loose terms, and a bound on the size of their record.
#[derive(Default)]
pub struct Loose {
    pub terms: Vec<(TermId, Term)>,
    bytes: usize,
}

pub fn bytes(graph: &Graph) -> usize {
    graph.nodes().len() * RECORD_BYTES + graph.text_bytes()
}

fn together(terms: &[(TermId, Term)], more: Option<Term>) -> Res<Term> {
    tuple(&terms.iter().map(|term| term.1).chain(more).collect::<Vec<_>>())
}

/// Deal some arguments of the root into parcels, each as their indices. A group stays together.
fn deal(graph: &Graph, chosen: &[usize], groups: &mut Groups, sizes: &[u32]) -> Vec<Vec<usize>> {
    let (mut parcels, mut by_group) = (Vec::<Vec<_>>::new(), FxHashMap::default());
    let mut filled = SMALL;
    for &at in chosen {
        let node = graph.arguments(ROOT)[at];
        let parcel = *by_group.entry(groups.leader(node)).or_insert_with(|| {
            if filled + sizes[node.index()] > SMALL {
                parcels.push(Vec::new());
                filled = 0;
            }
            filled += sizes[node.index()];
            parcels.len() - 1
        });
        parcels[parcel].push(at);
    }
    parcels
}

/// The parcels share `bytes` by their numbers of terms.
fn pack(terms: &[(TermId, Term)], dealt: &[Vec<usize>], bytes: usize) -> Res<Vec<Parcel>> {
    let (count, mut pace) = (dealt.iter().map(Vec::len).sum::<usize>(), Pace::default());
    let parcel = |indices: &Vec<usize>| {
        pace.step()?;
        let chosen: Vec<_> = indices.iter().map(|&at| terms[at]).collect();
        let record = Record::new(together(&chosen, None)?, bytes / count * indices.len())?;
        Ok(Parcel { ids: chosen.iter().map(|term| term.0).collect(), record })
    };
    dealt.iter().map(parcel).collect()
}

impl Session<'_> {
    pub fn fetch_loose(&mut self) -> Res<Vec<(TermId, Term)>> {
        let mut pace = Pace::default();
        let ids = self.loose_terms().into_iter();
        ids.map(|id| pace.step().and_then(|()| Ok((id, self.bring(id)?)))).collect()
    }

    /// Settle the loose terms that are now ground, and give the others.
    #[inline]
    pub fn settle_ground(&mut self) -> Res<Loose> {
        if self.loose_count() == 0 && !self.has_claims() {
            return Ok(Loose::default());
        }
        self.settle_some()
    }

    fn settle_some(&mut self) -> Res<Loose> {
        let terms = self.fetch_loose()?;
        if terms.iter().all(|term| term.1.is_variable()) {
            self.settle(Vec::new(), &[]);
            return Ok(Loose { bytes: terms.len() * RECORD_BYTES, terms });
        }
        let all = together(&terms, None)?;
        let graph = Imported::new(all, Objects::Portable)?.graph;
        let digests = graph.digests(&mut poll()).map_err(plain_error(all))?;
        let digest = |at: usize| digests[graph.arguments(ROOT)[at].index()].filter(|it| it.ground);
        let (ground, rest): (Vec<_>, Vec<_>) =
            (0..terms.len()).partition(|&at| digest(at).is_some());
        if ground.is_empty() {
            self.settle(Vec::new(), &[]);
        } else {
            let dealt = if ground.len() == 1 || graph.nodes().len() <= SMALL as usize {
                vec![ground]
            } else {
                let sizes = graph.sizes(SMALL, &mut poll()).map_err(plain_error(all))?;
                let groups = graph.groups(|node| sizes[node.index()] == SMALL, &mut poll());
                deal(&graph, &ground, &mut groups.map_err(plain_error(all))?, &sizes)
            };
            let parcels = pack(&terms, &dealt, bytes(&graph))?;
            let hashes = dealt.iter().flatten().filter_map(|&at| Some(digest(at)?.hash));
            if self.settling_takes_step(&parcels) {
                self.begin_empty()?;
            }
            self.settle(parcels, &hashes.collect::<Vec<_>>());
        }
        Ok(Loose { terms: rest.iter().map(|&at| terms[at]).collect(), bytes: bytes(&graph) })
    }

    /// Put to rest the overwritten terms that share no variable with a current value or with
    /// `kept`, not even through a constraint. Gives a term of each parcel, and all its terms.
    pub fn rest_overwritten(&mut self, loose: &Loose, kept: Term) -> Res<Vec<(TermId, Term)>> {
        let (terms, all) = (&loose.terms, together(&loose.terms, Some(kept))?);
        let Imported { graph, attributes, .. } = Imported::with_attributes(all)?;
        let digests = graph.digests(&mut poll()).map_err(plain_error(all))?;
        let sizes = graph.sizes(SMALL, &mut poll()).map_err(plain_error(all))?;
        let varies = |node: NodeId| digests[node.index()].is_none_or(|digest| !digest.ground);
        let groups = |bind: &dyn Fn(NodeId) -> bool| {
            let mut groups = graph.groups(bind, &mut poll()).map_err(plain_error(all))?;
            attributes.iter().for_each(|&(variable, held)| groups.join(variable, held));
            Ok(groups)
        };
        let (mut linked, nodes) = (groups(&varies)?, graph.arguments(ROOT));
        let is_live = |&at: &usize| terms.get(at).is_none_or(|term| self.is_current(term.0));
        let live: FxHashSet<_> =
            (0..nodes.len()).filter(is_live).map(|at| linked.leader(nodes[at])).collect();
        let idle: Vec<_> =
            (0..terms.len()).filter(|&at| !live.contains(&linked.leader(nodes[at]))).collect();
        if idle.is_empty() {
            return Ok(Vec::new());
        }
        let mut shared = groups(&|node| varies(node) || sizes[node.index()] == SMALL)?;
        let dealt = deal(&graph, &idle, &mut shared, &sizes);
        let parcels = pack(terms, &dealt, bytes(&graph))?;
        let watched = dealt.iter().map(|indices| {
            let chosen: Vec<_> = indices.iter().map(|&at| terms[at]).collect();
            Ok((chosen[0].0, together(&chosen, None)?))
        });
        let watched = watched.collect::<Res<_>>()?;
        self.begin_empty()?;
        self.put_away(&idle.iter().map(|&at| terms[at].0).collect::<Vec<_>>());
        self.begin_empty()?;
        self.rest(parcels);
        Ok(watched)
    }

    pub fn take_snapshot(&mut self) -> Res<Snapshot> {
        self.take_snapshot_with(None)
    }

    /// `kept` goes with the snapshot, and keeps the variables that it shares with the world.
    pub fn take_snapshot_with(&mut self, kept: Option<Term>) -> Res<Snapshot> {
        let Loose { terms, bytes } = self.settle_ground()?;
        let terms = self.without_blanks(terms, kept)?;
        let loose = match (&terms[..], kept) {
            ([], None) => None,
            _ => Some(Parcel {
                ids: terms.iter().map(|term| term.0).collect(),
                record: Record::new(together(&terms, kept)?, bytes)?,
            }),
        };
        let root = self.root();
        self.snapshot(loose, &mut poll()).map_err(plain_error(root))
    }

    /// A variable that occurs once, and has no constraint but its type, is as good as unset.
    fn without_blanks(
        &mut self,
        terms: Vec<(TermId, Term)>,
        kept: Option<Term>,
    ) -> Res<Vec<(TermId, Term)>> {
        let mut alike = Vec::with_capacity(terms.len());
        for &(id, term) in &terms {
            alike.push(term.is_variable() && !self.has_rested(id) && self.is_like_blank(id, term)?);
        }
        if !alike.contains(&true) {
            return Ok(terms);
        }
        let graph = Imported::with_attributes(together(&terms, kept)?)?.graph;
        let mut uses = vec![0_u8; graph.nodes().len()];
        for node in (0..uses.len() as u32).flat_map(|id| graph.arguments(NodeId(id))) {
            uses[node.index()] = uses[node.index()].saturating_add(1);
        }
        let is_single =
            |node: NodeId| graph.node(node) == Node::Variable && uses[node.index()] == 1;
        let needed =
            (0..terms.len()).filter(|&at| !(alike[at] && is_single(graph.arguments(ROOT)[at])));
        Ok(needed.map(|at| terms[at]).collect())
    }

    fn is_like_blank(&self, id: TermId, variable: Term) -> Res<bool> {
        let slot = self.slot_of(id);
        let (attribute, layout) = (self.attribute(slot), self.layout(self.owner(slot)));
        let field = layout.offset(attribute).map(|at| &layout.fields[at as usize]);
        if layout.is_current() && field.is_some_and(|field| field.kind != Type::Any) {
            blanks::learn(attribute, variable)?;
        }
        blanks::is_like_blank(attribute, variable)
    }
}

/// The hash of a term, up to the names of its variables.
pub fn term_hash(term: Term) -> Res<u128> {
    let digests = Imported::new(tuple(&[term])?, Objects::Portable)?.graph.digests(&mut poll());
    let digest = digests.and_then(|all| all[ROOT.index()].ok_or(Error::Cyclic));
    Ok(digest.map_err(plain_error(term))?.hash)
}
