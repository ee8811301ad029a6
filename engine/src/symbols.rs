//! The symbols that can be typed as a backslash and a name.

#[rustfmt::skip]
pub(crate) const SYMBOLS: &[(&str, &str)] = &[
    ("sep", "∗"), ("star", "∗"), ("wand", "-∗"), ("later", "▷"), ("box", "□"), ("always", "□"),
    ("diamond", "◇"), ("vdash", "⊢"), ("entails", "⊢"), ("dashv", "⊣"), ("equiv", "≡"),
    ("bientails", "⊣⊢"), ("lc", "⌜"), ("rc", "⌝"), ("ulcorner", "⌜"), ("urcorner", "⌝"),
    ("mapsto", "↦"), ("hookrightarrow", "↪"), ("forall", "∀"), ("exists", "∃"), ("fun", "λ"),
    ("lambda", "λ"), ("and", "∧"), ("land", "∧"), ("or", "∨"), ("lor", "∨"), ("not", "¬"),
    ("neg", "¬"), ("to", "→"), ("rightarrow", "→"), ("leftarrow", "←"), ("iff", "↔"), ("ne", "≠"),
    ("neq", "≠"), ("le", "≤"), ("leq", "≤"), ("ge", "≥"), ("geq", "≥"), ("in", "∈"),
    ("notin", "∉"), ("subseteq", "⊆"), ("nsubseteq", "⊈"), ("cup", "∪"), ("union", "∪"),
    ("cap", "∩"), ("setminus", "∖"), ("empty", "∅"), ("emptyset", "∅"), ("top", "⊤"),
    ("uparrow", "↑"), ("cdot", "⋅"), ("op", "⋅"), ("valid", "✓"), ("check", "✓"), ("incl", "≼"),
    ("preceq", "≼"), ("auth", "●"), ("frag", "◯"), ("circ", "∘"), ("refines", "⊑"),
    ("sqsubseteq", "⊑"), ("approx", "≈"), ("leadsto", "⤳"), ("bind", "≫"), ("_p", "ₚ"),
    ("_m", "ₘ"), ("o", "ö"), ("loeb", "iLöb"), ("calA", "𝓐"), ("alpha", "α"), ("beta", "β"),
    ("gamma", "γ"), ("delta", "δ"), ("epsilon", "ε"), ("zeta", "ζ"), ("eta", "η"), ("theta", "θ"),
    ("iota", "ι"), ("kappa", "κ"), ("mu", "μ"), ("nu", "ν"), ("xi", "ξ"), ("pi", "π"),
    ("rho", "ρ"), ("sigma", "σ"), ("tau", "τ"), ("phi", "φ"), ("chi", "χ"), ("psi", "ψ"),
    ("omega", "ω"), ("Gamma", "Γ"), ("Delta", "Δ"), ("Theta", "Θ"), ("Lambda", "Λ"), ("Xi", "Ξ"),
    ("Pi", "Π"), ("Sigma", "Σ"), ("Phi", "Φ"), ("Psi", "Ψ"), ("Omega", "Ω"),
];
