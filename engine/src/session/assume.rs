//! What is accepted without proof: axioms, admitted lemmas, and the theorems that they taint.

use irisrs_kernel::{Const, Name, Result as KernelResult, Term, Theorem, Var};
use irisrs_syntax::{Declaration, Span, Statement, TypeMetas, elaborate_type, level, statement};
use irisrs_syntax::{Expr, NoLocals};

use super::lemma::Claim;
use super::{Reply, Sentence, Session, new_name};
use crate::diagnostic::{Diagnostic, Kind};

impl Session {
    /// `Axiom name binders : statement`, or `Parameter name : type`. The keywords are synonyms.
    pub(super) fn axiom(&mut self, sentence: &Sentence) -> Reply {
        let mut parser = sentence.arguments(self.scope());
        let ident = new_name(&mut parser)?;
        let binders = parser.binders()?;
        parser.expect(":")?;
        let expr = parser.expr(level::TERM)?;
        parser.finish()?;
        let span = ident.span;
        let name = self.ensure_free(self.qualify(ident.name.as_str()), span)?;
        if let Some(constant) = self.parameter(name, &expr).filter(|_| binders.is_empty()) {
            self.declare([Declaration::Constant(constant)]);
        } else {
            let statement = statement(self.scope(), &binders, &expr)?;
            let theorem = self.assumption(name, &statement, &[]).map_err(self.refused(span))?;
            self.reported.insert_mut(name);
            self.record(
                &Claim { name, span, statement, lets: None, instance: None, using: None },
                theorem,
            )?;
        }
        Ok(vec![Diagnostic::new(Kind::Admitted, span, format!("`{}` is an axiom", ident.name))])
    }

    /// A constant without a definition, if `expr` is a type.
    fn parameter(&self, name: Name, expr: &Expr) -> Option<Const> {
        let ty = elaborate_type(self.scope(), &NoLocals, &mut TypeMetas::default(), expr).ok()?;
        (!ty.has_meta()).then(|| Const::primitive(name, ty))
    }

    /// Records `claim` without proof. Unless `Proof using` says otherwise, it is taken to need every
    /// hypothesis of the open sections.
    pub(super) fn admit(&mut self, claim: &Claim) -> Result<(), Diagnostic> {
        let hypotheses = self.scope().section_hypotheses().iter();
        let premises: Vec<Term> = match &claim.using {
            Some(using) => using.hypotheses.clone(),
            None => hypotheses.map(|fact| fact.theorem.conclusion()).collect(),
        };
        let theorem = self.assumption(claim.name, &claim.statement, &premises);
        let theorem = theorem.map_err(self.refused(claim.span))?;
        self.reported.insert_mut(claim.name);
        self.record(claim, theorem)
    }

    /// `premises ⊢ statement`, from a closed axiom called `name`.
    fn assumption(
        &self,
        name: Name,
        statement: &Statement,
        premises: &[Term],
    ) -> KernelResult<Theorem> {
        let implied = |conclusion, &premise| Term::implies(premise, conclusion);
        let open = premises.iter().try_rfold(statement.proposition()?, implied)?;
        let vars: Vec<Var> =
            self.scope().section_variables().filter(|&v| open.has_free(v)).collect();
        let args: Vec<Term> = vars.iter().copied().map(Term::var).collect();
        let axiom = Theorem::axiom(name, Term::forall(&vars, open)?)?.forall_elim(&args)?;
        premises
            .iter()
            .try_fold(axiom, |rest, &premise| rest.implies_elim(&Theorem::assume(premise)?))
    }

    /// A diagnostic for each assumption of `theorem` that this module has not heard of yet.
    pub(super) fn taints(&mut self, name: Name, theorem: &Theorem, span: Span) -> Vec<Diagnostic> {
        let mut diagnostics = Vec::new();
        for axiom in theorem.axioms() {
            let known = self.reported.contains(&axiom.name) || irisrs_rules::is_rule(axiom);
            if !known && !self.world.is_broken(axiom.name.as_str()) {
                self.reported.insert_mut(axiom.name);
                let message =
                    format!("`{}` depends on `{}`, which is not proved", name.base(), axiom.name);
                diagnostics.push(Diagnostic::new(Kind::Admitted, span, message));
            }
        }
        diagnostics
    }
}
