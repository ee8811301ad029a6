//! The user's tactics in the module cache: their text, and what its names mean.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use hashbrown::HashMap;
use irisrs_kernel::archive::{Reader, Writer};
use irisrs_kernel::{Error, Result};
use irisrs_syntax::Excerpt;

use crate::definition::{Declared, Definition, Group, Header, Item, Member, Sort};

const SORTS: [Sort; 8] = [
    Sort::Atom,
    Sort::Term,
    Sort::Name,
    Sort::Pattern,
    Sort::Number,
    Sort::String,
    Sort::SimpleTactic,
    Sort::Tactic,
];

/// The position of each group among those that are written.
type Positions = HashMap<*const Group, usize>;

impl Declared {
    /// Writes it to an archive, with the tactics that it calls. Those may be local to their module.
    pub fn write(&self, out: &mut Writer) {
        let (groups, positions) = callees_first(&self.group);
        out.list(&groups, |out, group| write_group(group, &positions, out));
        out.list(self.hint.as_slice(), |out, (databases, key)| {
            out.list(databases, |out, &database| out.name(database));
            out.list(key.as_slice(), |out, &key| out.constant(key));
        });
    }

    /// Reads what [`Declared::write`] wrote.
    pub fn read(input: &mut Reader) -> Result<Declared> {
        let mut groups = Vec::new();
        input.list(|input| read_group(input, &groups).map(|group| groups.push(group)))?;
        let group = AssertUnwindSafe(groups.pop().ok_or(Error::DamagedArchive)?);
        let hint = |input: &mut Reader| {
            Ok((input.list(Reader::name)?, input.list(Reader::constant)?.pop()))
        };
        Ok(Declared { group, hint: input.list(hint)?.pop() })
    }
}

/// `group` and all that it calls, each once and after those that it calls.
fn callees_first(group: &Group) -> (Vec<&Group>, Positions) {
    let mut ordered = Vec::new();
    let mut positions = Positions::new();
    let mut pending = vec![group];
    while let Some(&group) = pending.last() {
        let callees = group.home.iter().flat_map(|home| &home.callees);
        let mut callees = callees.map(|callee| &*callee.group);
        match callees.find(|&callee| !positions.contains_key(&std::ptr::from_ref(callee))) {
            Some(callee) => pending.push(callee),
            None => {
                positions.insert(group, ordered.len());
                ordered.extend(pending.pop());
            }
        }
    }
    (ordered, positions)
}

fn write_group(group: &Group, positions: &Positions, out: &mut Writer) {
    out.list(&group.members, |out, member| {
        out.name(member.name);
        write_header(&member.header, out);
        out.string(&member.body);
    });
    out.flag(group.binds_late);
    out.list(group.home.as_slice(), |out, home| {
        home.excerpt.write(out);
        out.list(&home.callees, |out, callee| {
            out.number(positions[&Arc::as_ptr(&callee.group)]);
            out.number(callee.position);
            out.name(callee.name);
        });
    });
}

fn read_group(input: &mut Reader, earlier: &[Arc<Group>]) -> Result<Arc<Group>> {
    let members =
        input.list(|input| Ok(Member::new(input.name()?, read_header(input)?, input.string()?)))?;
    let callee = |input: &mut Reader| {
        let group = earlier.get(input.number()?).ok_or(Error::DamagedArchive)?.clone();
        let position = input.number()?;
        let name = input.name()?;
        let exists = position < group.members.len();
        exists.then_some(Definition { group, position, name }).ok_or(Error::DamagedArchive)
    };
    let binds_late = input.flag()?;
    let meanings = input.list(|input| Ok((Excerpt::read(input)?, input.list(callee)?)))?.pop();
    Ok(Group::new(members, meanings, binds_late))
}

fn write_header(header: &Header, out: &mut Writer) {
    match header {
        Header::Parameters(params) => {
            out.number(0);
            out.list(params, |out, &param| out.name(param));
        }
        Header::Notation(items) => {
            out.number(1);
            out.list(items, |out, item| write_item(item, out));
        }
        Header::Pattern => out.number(2),
    }
}

fn read_header(input: &mut Reader) -> Result<Header> {
    match input.number()? {
        0 => Ok(Header::Parameters(input.list(Reader::name)?)),
        1 => Ok(Header::Notation(input.list(read_item)?)),
        2 => Ok(Header::Pattern),
        _ => Err(Error::DamagedArchive),
    }
}

fn write_item(item: &Item, out: &mut Writer) {
    match *item {
        Item::Token(token) => {
            out.number(0);
            out.name(token);
        }
        Item::Slot(name, sort) => {
            out.number(1);
            out.name(name);
            out.number(sort as usize);
        }
        Item::List { name, sort, separator, may_be_empty } => {
            out.number(2);
            out.name(name);
            out.number(sort as usize);
            out.list(separator.as_slice(), |out, &token| out.name(token));
            out.flag(may_be_empty);
        }
    }
}

fn read_item(input: &mut Reader) -> Result<Item> {
    let sort =
        |input: &mut Reader| SORTS.get(input.number()?).copied().ok_or(Error::DamagedArchive);
    match input.number()? {
        0 => Ok(Item::Token(input.name()?)),
        1 => Ok(Item::Slot(input.name()?, sort(input)?)),
        2 => Ok(Item::List {
            name: input.name()?,
            sort: sort(input)?,
            separator: input.list(Reader::name)?.pop(),
            may_be_empty: input.flag()?,
        }),
        _ => Err(Error::DamagedArchive),
    }
}
