//! Random well-typed terms print to text that parses back, and damaged text never panics.

use irisrs_kernel::{Const, Term, Type, TypeVar, Var, builtin};
use irisrs_syntax::{NoLocals, Scope, print, print_faithful, print_type};

use crate::{LIBRARY, expr, library, primitives, run, term};

const CONSTANTS: &str = "eq implies all ex and or not ite True S plus times Z.add Z.opp Z.le nat_le \
    true tt Some None cons nil pair length bool_case option_case list_case prod_case nat_case \
    operator_case set_of member In nothing everything singleton entails emp bi_true bi_sep bi_wand \
    bi_and bi_impl bi_forall bi_exist bi_pure bi_later bi_box fupd step wp ml_lang points_to Val \
    Var Rec App Let LetPair Pair BinOp If InjL InjR Case Alloc Load Store Cas Fork LitInt LitUnit \
    LitBool RecV PairV BAnon BNamed Plus Minus Equal";

struct Generator {
    seed: u64,
    constants: Vec<Const>,
    types: Vec<Type>,
    bound: Vec<Var>,
}

impl Generator {
    fn new(scope: &Scope) -> Generator {
        let samples =
            ["1", "-1", "True", "emp", "true", "[1]", "(1, -1)", "{[1]}", "ml{ x }", "LitUnit"];
        Generator {
            seed: 1,
            constants: CONSTANTS
                .split_whitespace()
                .map(|name| scope.constant(name).unwrap())
                .collect(),
            types: samples.map(|text| term(scope, text).unwrap().ty()).to_vec(),
            bound: Vec::new(),
        }
    }

    fn below(&mut self, bound: usize) -> usize {
        self.seed = self.seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.seed >> 33) as usize % bound
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    fn ty(&mut self) -> Type {
        self.pick(&self.types.clone())
    }

    fn term(&mut self, ty: Type, depth: usize) -> Term {
        let kernel = builtin();
        if let Some((from, to)) = ty.as_fun().filter(|_| self.below(8) > 0) {
            let name = self.pick(&["x", "x", "y", "_", "length", "S", "WP", "val"]);
            let var = Var { index: self.bound.len() as u32, ..Var::named(name, from) };
            self.bound.push(var);
            let body = self.term(to, depth);
            self.bound.pop();
            return Term::lambda(&[var], body).unwrap();
        }
        let variables: Vec<Var> = self.bound.iter().copied().filter(|var| var.ty == ty).collect();
        match self.below(3) {
            0 if !variables.is_empty() => return Term::var(self.pick(&variables)),
            1 if ty == kernel.nat => return Term::nat(self.below(3)),
            1 if ty == kernel.int => return Term::int(self.below(5) as i32 - 2),
            _ if ty == kernel.string => {
                return Term::string(self.pick(&["a", "f", "in", "\"", ""]));
            }
            _ => {}
        }
        for _ in 0..400 {
            let constant = self.pick(&self.constants.clone());
            let (params, result) = constant.ty().uncurry();
            let count = params.len().saturating_sub(ty.uncurry().0.len());
            let is_generic = matches!(result.view(), irisrs_kernel::TypeView::Var(_));
            let mut found: Vec<(TypeVar, Type)> = Vec::new();
            if (depth == 0 && count > 0)
                || (is_generic && self.below(12) > 0)
                || !Type::curried(&params[count..], result).matches(ty, &mut found)
            {
                continue;
            }
            found.extend(constant.params().iter().map(|var| (*var, self.ty())));
            let head = constant.generic().instantiate_types(&found).unwrap();
            let params = head.ty().uncurry().0;
            let args: Vec<Term> =
                params[..count].iter().map(|ty| self.term(*ty, depth - 1)).collect();
            return head.apply(&args).unwrap();
        }
        let anything = Term::lambda(&[Var::named("x", ty)], kernel.truth.generic()).unwrap();
        kernel.choose.apply(&[anything]).unwrap()
    }
}

#[test]
fn printed_terms_parse_back() {
    let scope = library();
    let mut generator = Generator::new(&scope);
    for round in 0..3_000 {
        let ty = generator.ty();
        let random = generator.term(ty, 1 + round % 4);
        let text = print_faithful(&scope, &NoLocals, random, 60);
        assert!(term(&scope, &text) == Ok(random), "{text}\n{:?}", term(&scope, &text));

        // The fallback without notations must not hide a notation that fails to parse.
        let plain = print(&scope, &NoLocals, random, 60);
        assert!(expr(&scope, &plain).is_ok(), "{plain}");
        let is_monomorphic = |part: Term| part.as_const().is_none_or(|c| c.params().is_empty());
        if random.subterms(|_| true).all(is_monomorphic) && plain.starts_with("ml{") {
            assert!(
                term(&scope, &format!("({plain} : {})", print_type(&scope, ty))) == Ok(random),
                "{plain}"
            );
        }
    }
}

#[test]
fn damaged_sentences_are_errors_and_never_panics() {
    let (mut scope, mut generator) = (primitives(), Generator::new(&library()));
    let words: Vec<&str> = LIBRARY.split_whitespace().collect();
    for sentence in irisrs_syntax::sentences(LIBRARY).map(Result::unwrap) {
        let text = &LIBRARY[sentence.start..sentence.end];
        for _ in 0..60 {
            let mut damaged: Vec<&str> = text.split_whitespace().collect();
            let (at, other) = (generator.below(damaged.len()), generator.pick(&damaged));
            let foreign = generator.pick(&words);
            damaged[at] = generator.pick(&["", other, foreign]);
            let (damaged, mut scratch) = (damaged.join(" "), scope.clone());
            if let Err(error) = run(&mut scratch, &damaged) {
                assert!(damaged.get(error.span.start..error.span.end).is_some(), "{damaged}");
            }
        }
        run(&mut scope, text).unwrap();
    }
}
