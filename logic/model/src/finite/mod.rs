//! The semantics of the paper's appendix "Model and semantics", as `docs/trust.md` corrects it,
//! made finite. It knows nothing of terms.
//!
//! A [`Model`] has the step indices up to some depth, a linear [`Algebra`], and an affine one made
//! of ghost state and invariants. An [`Assertion`] is the set of [`World`]s at which it holds, and
//! each connective is a method of the model.
//!
//! ```
//! use irisrs_model::finite::{Model, Shape, World, catalogue};
//!
//! let model = Model::new(&Shape::new(2, catalogue::token())).unwrap();
//! let token = model.ownl(1);
//! assert!(model.sep(&token, &model.emp()).entails(&token));
//! assert_eq!(token.counterexample(&model.emp()), Some(World { n: 0, a: 0, b: 1 }));
//! ```

pub mod catalogue;

mod algebra;
mod assertion;
mod build;
mod connectives;
mod satisfaction;
mod shifts;
mod worlds;
mod wp;

pub use algebra::{Algebra, Indices, UNIT};
pub use assertion::{Assertion, World};
pub use build::ShapeError;
pub use shifts::Mask;
pub use worlds::{Ghost, MAX_AFFINE, Model, Shape};
pub use wp::{Language, Mode, Step};
