//! The syntaxes that notations declare, and the tries in which the parser follows them.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use irisrs_kernel::Name;

use crate::lexer;

/// How loosely a form binds, from 0 to 200 as in Coq.
pub type Level = u8;

/// The loosest level that may stand as an argument.
pub(crate) const ARGUMENT: Level = 9;
/// The level of application.
pub(crate) const APPLICATION: Level = 10;
/// The level of a negative numeral.
pub(crate) const NEGATIVE: Level = 35;
/// The level of binders, and of a whole term.
pub(crate) const TOP: Level = 200;

/// The key of the arrow, which also forms types.
pub(crate) const ARROW: &str = "_ → _";
/// The key of the syntax that also forms product types.
pub(crate) const PRODUCT: &str = "_ * _";
/// The key of the syntax that also forms sum types.
pub(crate) const SUM: &str = "_ + _";

/// The key of the meanings of `∀`.
pub(crate) const FORALL: &str = "∀";
/// The key of the meanings of `∃`.
pub(crate) const EXISTS: &str = "∃";

/// The syntaxes of a quotation that have no token of their own, or that the parser reads itself.
pub(crate) mod hook {
    pub const NAME: &str = "name";
    pub const INTEGER: &str = "integer";
    pub const STRING: &str = "string";
    pub const JUXTAPOSITION: &str = "_ _";
    pub const SPLICE: &str = "$ _";
}

/// The key under which the meanings of a syntax are filed.
pub(crate) fn key(quotation: Option<Name>, shape: &str) -> Name {
    match quotation {
        Some(quotation) => Name::new(&format!("{quotation}{{ {shape} }}")),
        None => Name::new(shape),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Symbol {
    Token(Name),
    /// A place for an expression of at most this level.
    Hole(Level),
}

/// The written form of a notation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Syntax {
    pub(crate) key: Name,
    pub(crate) quotation: Option<Name>,
    pub(crate) level: Level,
    pub(crate) symbols: Vec<Symbol>,
    /// For each symbol, whether a space is printed before it.
    pub(crate) spaces: Vec<bool>,
    /// The hole of a quotation that takes several binders.
    pub(crate) repeated: Option<usize>,
}

impl Syntax {
    /// Whether this is the given hook of its quotation.
    pub(crate) fn is_hook(&self, hook: &str) -> bool {
        self.quotation.is_some() && self.key == key(self.quotation, hook)
    }
}

/// A step in a trie that reads a token.
#[derive(Clone, Debug)]
pub(crate) struct Edge {
    token: Name,
    /// The other ways to write the token.
    aliases: Vec<String>,
    pub target: usize,
    /// The tightest level of the syntaxes that go this way.
    pub level: Level,
    /// The loosest level that they allow on their left.
    pub left: Level,
}

impl Edge {
    pub fn token(&self) -> Name {
        self.token
    }
}

/// The edge with the longest token that `input` starts with, and the length of that token.
pub(crate) fn longest<'e>(edges: &'e [Edge], input: &str) -> Option<(&'e Edge, usize)> {
    let matches = edges.iter().filter_map(|edge| {
        let direct = lexer::spelled(input, edge.token.as_str());
        let other = || edge.aliases.iter().find_map(|alias| lexer::spelled(input, alias));
        Some((edge, direct.or_else(other)?))
    });
    matches.max_by_key(|(_, length)| *length)
}

/// A place in a trie: what may come next, and the syntax that is complete here.
#[derive(Clone, Debug, Default)]
pub(crate) struct State {
    pub tokens: Vec<Edge>,
    pub hole: Option<(Level, usize)>,
    pub complete: Option<Arc<Syntax>>,
}

/// The syntaxes of the logic, or of one quotation.
#[derive(Clone, Debug)]
pub(crate) struct Grammar {
    pub quotation: Option<Name>,
    pub states: Vec<State>,
    syntaxes: HashMap<Name, Arc<Syntax>>,
    /// The keys of the syntaxes, oldest first.
    order: Vec<Name>,
    keywords: HashSet<String>,
    /// The syntax that nests when a hole is given several binders.
    pub function: Option<Arc<Syntax>>,
}

const PREFIX: usize = 0;
const INFIX: usize = 1;

const KEYWORDS: &str = "as in with by at then else end using eqn return where into generalizing \
                        fun forall exists let match if";

impl Grammar {
    pub fn new(quotation: Option<Name>) -> Grammar {
        let keywords = if quotation.is_none() { KEYWORDS } else { "" };
        let mut grammar = Grammar {
            quotation,
            states: vec![State::default(), State::default()],
            syntaxes: HashMap::new(),
            order: Vec::new(),
            keywords: keywords.split_whitespace().map(str::to_owned).collect(),
            function: None,
        };
        if quotation.is_some() {
            let [open, close] = ["(", ")"].map(|token| Symbol::Token(Name::new(token)));
            grammar.add(&Arc::new(Syntax {
                key: Name::new(Self::GROUP),
                quotation,
                level: 0,
                symbols: vec![open, Symbol::Hole(TOP), close],
                spaces: vec![false; 3],
                repeated: None,
            }));
        }
        grammar
    }

    /// The key of the parentheses of a quotation.
    pub const GROUP: &str = "( _ )";

    /// The tokens that begin an expression.
    pub fn prefixes(&self) -> &[Edge] {
        &self.states[PREFIX].tokens
    }

    /// The tokens that follow an expression.
    pub fn operators(&self) -> &[Edge] {
        &self.states[INFIX].tokens
    }

    pub fn is_keyword(&self, word: &str) -> bool {
        self.keywords.contains(word)
    }

    pub fn syntax(&self, key: Name) -> Option<&Arc<Syntax>> {
        self.syntaxes.get(&key)
    }

    /// All syntaxes, oldest first.
    pub fn syntaxes(&self) -> impl Iterator<Item = &Arc<Syntax>> {
        self.order.iter().filter_map(|&key| self.syntax(key))
    }

    pub fn add(&mut self, syntax: &Arc<Syntax>) {
        if self.syntaxes.insert(syntax.key, syntax.clone()).is_none() {
            self.order.push(syntax.key);
        }
        let holes = syntax.symbols.iter().filter(|s| matches!(s, Symbol::Hole(_))).count();
        if syntax.repeated == Some(0) && holes == 2 && self.function.is_none() {
            self.function = Some(syntax.clone());
        }
        let (mut state, left, symbols) = match syntax.symbols.as_slice() {
            [Symbol::Hole(left), rest @ ..] => (INFIX, *left, rest),
            all => (PREFIX, 0, all),
        };
        if !matches!(symbols, [Symbol::Token(_), ..]) {
            return;
        }
        for symbol in symbols {
            let fresh = self.states.len();
            state = match *symbol {
                Symbol::Token(token) => self.token_edge(state, token, syntax.level, left),
                Symbol::Hole(level) => {
                    let hole = self.states[state].hole.get_or_insert((level, fresh));
                    hole.0 = hole.0.min(level);
                    hole.1
                }
            };
            if state == fresh {
                self.states.push(State::default());
            }
        }
        self.states[state].complete = Some(syntax.clone());
    }

    fn token_edge(&mut self, state: usize, token: Name, level: Level, left: Level) -> usize {
        let target = self.states.len();
        let edges = &mut self.states[state].tokens;
        if let Some(edge) = edges.iter_mut().find(|edge| edge.token == token) {
            (edge.level, edge.left) = (edge.level.min(level), edge.left.min(left));
            return edge.target;
        }
        let alias = lexer::alias(token.as_str()).filter(|_| self.quotation.is_none());
        let aliases = alias.into_iter().chain(lexer::decomposed(token.as_str())).collect();
        edges.push(Edge { token, aliases, target, level, left });
        if lexer::is_word(token.as_str()) {
            self.keywords.insert(token.as_str().to_owned());
        }
        target
    }

    /// The symbols of `syntax` with the levels at which its holes are read, which are tighter
    /// than declared where another syntax begins the same way.
    pub fn effective(&self, syntax: &Syntax) -> Vec<Symbol> {
        let mut symbols = syntax.symbols.clone();
        let infix = matches!(symbols.first(), Some(Symbol::Hole(_)));
        let mut state = &self.states[if infix { INFIX } else { PREFIX }];
        for symbol in symbols.iter_mut().skip(usize::from(infix)) {
            let target = match *symbol {
                Symbol::Token(t) => state.tokens.iter().find(|e| e.token == t).map(|e| e.target),
                Symbol::Hole(_) => state.hole.map(|(level, target)| {
                    *symbol = Symbol::Hole(level);
                    target
                }),
            };
            let Some(target) = target else { break };
            state = &self.states[target];
        }
        symbols
    }
}
