//! The two classes of the library that have no instances, because no lemma can say when they hold.

use irisrs_kernel::Term;
use irisrs_prover::{
    BuiltInClasses, Context, Pf, Prover, Result, Step, binder_of, connectives, head_const,
};

use crate::library;

/// These classes, for instance search.
pub const CLASSES: BuiltInClasses = BuiltInClasses(answer);

fn answer(p: &mut Prover, context: &Context, query: Term) -> Result<Option<Pf>> {
    if library::SecondEdition.is_head_of(query) && p.edition().has_further_instances() {
        return p.lemma(library::second_edition, &[], &[]).map(Some);
    }
    match query.spine().1[..] {
        [resource, body, left] if library::FrameUnderExist.is_head_of(query) => {
            let parts = [resource, body, left];
            let may_choose = may_choose_witness(p);
            // Tidying what is left would make `emp` of an unknown assertion that stands beside it.
            let is_assertion = binder_of(body)?.1.uncurry().1 == resource.ty();
            if may_choose
                && is_assertion
                && let Some(proof) = p.search(|p| frame_under_exist(p, context, parts, false))?
            {
                return Ok(Some(proof));
            }
            frame_under_exist(p, context, parts, may_choose)
        }
        _ => Ok(None),
    }
}

/// Proves `FrameUnderExist resource body left`. The `∃` goes if framing determines its witness,
/// and otherwise stays around what is left.
fn frame_under_exist(
    p: &mut Prover,
    context: &Context,
    [resource, body, left]: [Term; 3],
    may_choose: bool,
) -> Result<Option<Pf>> {
    let (name, ty) = binder_of(body)?;
    // The variable is the older of the two, so the unification variable may still become it.
    let var = p.fresh_var(name, ty);
    let arbitrary = Term::var(var);
    let witness = if may_choose { p.meta(name, ty) } else { arbitrary };
    let frame = p.constant(library::Frame)?;
    let Some(([rest], frames)) = p.query(context, frame, &[resource, body.app(witness)?])? else {
        return Ok(None);
    };
    let chosen = p.resolve(witness)?;
    let is_free =
        chosen == arbitrary || (Prover::is_flexible(chosen) && p.unify(chosen, arbitrary)?);
    let (rest, proof) = if is_free {
        let rests = Term::lambda(&[var], p.resolve(rest)?)?;
        let always = p.step(Step::ForallIntro(vec![var], frames));
        let proof = p.lemma(library::frame_keeping_exist, &[resource, body, rests], &[always])?;
        (connectives().exists.apply(&[rests])?, proof)
    } else {
        (rest, p.lemma(library::frame_at_witness, &[resource, body, chosen, rest], &[frames])?)
    };
    Ok(p.unify(left, rest)?.then_some(proof))
}

/// Behind `∀`, `-∗` and `→` the right witness may be one that is not known yet.
fn may_choose_witness(p: &Prover) -> bool {
    let c = connectives();
    let introduces = |query: Term| {
        let conclusion = query.spine().1.get(1).copied().and_then(head_const);
        library::Frame.is_head_of(query)
            && conclusion.is_some_and(|head| [c.forall, c.wand, c.implies].contains(&head))
    };
    p.edition().frames_as_iris() && !p.open_queries().any(introduces)
}
