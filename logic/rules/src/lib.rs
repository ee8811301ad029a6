//! The trusted primitive rules of the logic that irisrs proves in.
