//! The trusted kernel of irisrs: types, terms, theorems and definitions.
