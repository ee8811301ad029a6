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

/// The key of the syntax that is also the type `unit`.
pub(crate) const UNIT: &str = "()";
/// The key of the disjunction of booleans.
pub(crate) const OR: &str = "_ || _";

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
    /// The hole of a recursive notation that takes several items.
    pub(crate) series: Option<Series>,
    pub(crate) standing: Standing,
}

/// The `x ; .. ; y` of a recursive notation. Among the symbols it is one hole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Series {
    /// The number of holes before it.
    pub hole: usize,
    pub separator: Option<Name>,
}

/// How a syntax gets on with others that begin with the same symbol. This is what lets the prelude
/// gain a notation that scripts may have declared in their own way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Ordinary,
    /// It gives way to one that displaces it, and only its first symbol can be a keyword.
    Yielding,
    Displacing,
}

impl Standing {
    pub const ALL: [Standing; 3] = [Standing::Ordinary, Standing::Yielding, Standing::Displacing];
}

impl Syntax {
    /// The first token, with its position.
    fn opening(&self) -> Option<(usize, Symbol)> {
        self.symbols.iter().copied().enumerate().find(|(_, s)| matches!(s, Symbol::Token(_)))
    }

    /// Whether this must go if `other` is to displace what is in its way.
    pub(crate) fn yields_to(&self, other: &Syntax) -> bool {
        self.standing == Standing::Yielding
            && self.quotation == other.quotation
            && self.opening() == other.opening()
    }

    /// The positions of the holes among the symbols.
    pub(crate) fn holes(&self) -> impl Iterator<Item = usize> {
        (0..self.symbols.len()).filter(|&at| matches!(self.symbols[at], Symbol::Hole(_)))
    }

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
    /// The recursive syntax that is complete here.
    pub complete_series: Option<Arc<Syntax>>,
    /// How more items may follow the one that has led here.
    pub repeat: Option<Repeat>,
}

/// A step in a trie that reads one more item of a series, and stays where it is.
#[derive(Clone, Debug)]
pub(crate) struct Repeat {
    pub separator: Option<Edge>,
    pub level: Level,
}

/// The syntaxes of the logic, or of one quotation.
#[derive(Clone, Debug)]
pub(crate) struct Grammar {
    pub quotation: Option<Name>,
    pub states: Vec<State>,
    syntaxes: HashMap<Name, Arc<Syntax>>,
    /// The keys of the syntaxes, oldest first.
    order: Vec<Name>,
    /// The syntaxes that have a series.
    recursive: Vec<Arc<Syntax>>,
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
            recursive: Vec::new(),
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
                series: None,
                standing: Standing::Ordinary,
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

    /// The same grammar without the `unwanted` syntaxes.
    pub fn without(&self, unwanted: impl Fn(&Syntax) -> bool) -> Grammar {
        let mut grammar = Grammar::new(self.quotation);
        self.syntaxes().filter(|syntax| !unwanted(syntax)).for_each(|syntax| grammar.add(syntax));
        grammar
    }

    pub fn add(&mut self, syntax: &Arc<Syntax>) {
        if self.syntaxes.insert(syntax.key, syntax.clone()).is_none() {
            self.order.push(syntax.key);
        }
        if syntax.repeated == Some(0) && syntax.holes().count() == 2 && self.function.is_none() {
            self.function = Some(syntax.clone());
        }
        let Some((opening @ (0 | 1), _)) = syntax.opening() else { return };
        for (at, symbol) in syntax.symbols.iter().enumerate() {
            if let Symbol::Token(token) = symbol
                && lexer::is_word(token.as_str())
                && (at == opening || syntax.standing != Standing::Yielding)
            {
                self.keywords.insert(token.as_str().to_owned());
            }
        }
        if syntax.series.is_some() {
            self.recursive.retain(|other| other.key != syntax.key);
            self.recursive.push(syntax.clone());
        } else {
            let end = self.walk(Grammar::root(syntax), syntax, &syntax.symbols[opening..]);
            self.states[end].complete = Some(syntax.clone());
        }
        let alike = self.recursive.iter().filter(|other| other.opening() == syntax.opening());
        for other in alike.cloned().collect::<Vec<_>>() {
            self.add_series(&other, opening);
        }
    }

    fn root(syntax: &Syntax) -> usize {
        if matches!(syntax.symbols[0], Symbol::Hole(_)) { INFIX } else { PREFIX }
    }

    /// Adds a recursive syntax. As far as other syntaxes go on with its separator, each number of
    /// items has a path of its own. After that, one state repeats.
    fn add_series(&mut self, syntax: &Arc<Syntax>, opening: usize) {
        let Some(Series { hole, separator }) = syntax.series else { return };
        let Some(at) = syntax.holes().nth(hole) else { return };
        let item @ Symbol::Hole(level) = syntax.symbols[at] else { return };
        let next: Vec<Symbol> = separator.map(Symbol::Token).into_iter().chain([item]).collect();
        let first = self.walk(Grammar::root(syntax), syntax, &syntax.symbols[opening..=at]);
        let mut state = first;
        loop {
            let end = self.walk(state, syntax, &syntax.symbols[at + 1..]);
            self.states[end].complete_series = Some(syntax.clone());
            let State { tokens, hole, .. } = &self.states[state];
            let goes_on = match separator {
                Some(token) => state == first || tokens.iter().any(|edge| edge.token == token),
                None => hole.is_some(),
            };
            if !goes_on {
                break;
            }
            state = self.walk(state, syntax, &next);
        }
        let separator = separator.map(|token| self.edge(token, state, syntax));
        self.states[state].repeat = Some(Repeat { separator, level });
    }

    /// The state that `symbols` of `syntax` lead to from `state`. Missing steps are made.
    fn walk(&mut self, mut state: usize, syntax: &Syntax, symbols: &[Symbol]) -> usize {
        for symbol in symbols {
            let fresh = self.states.len();
            state = match *symbol {
                Symbol::Token(token) => self.token_edge(state, token, syntax),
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
        state
    }

    fn token_edge(&mut self, state: usize, token: Name, syntax: &Syntax) -> usize {
        if let Some(edge) = self.states[state].tokens.iter_mut().find(|edge| edge.token == token) {
            (edge.level, edge.left) = (edge.level.min(syntax.level), edge.left.min(left(syntax)));
            return edge.target;
        }
        let edge = self.edge(token, self.states.len(), syntax);
        self.states[state].tokens.push(edge);
        self.states.len()
    }

    fn edge(&self, token: Name, target: usize, syntax: &Syntax) -> Edge {
        let alias = lexer::alias(token.as_str()).filter(|_| self.quotation.is_none());
        let aliases = alias.into_iter().chain(lexer::decomposed(token.as_str())).collect();
        Edge { token, aliases, target, level: syntax.level, left: left(syntax) }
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

/// The loosest level that `syntax` allows on its left.
fn left(syntax: &Syntax) -> Level {
    if let Symbol::Hole(level) = syntax.symbols[0] { level } else { 0 }
}
