//! Whose row of a gradebook a submission's mark goes in.

use lcdscope_core::text::joined;

use super::person::Person;
use crate::naming::folded;
use crate::owner::{Namer, Owner};

/// One person, or the members of a team. The error says why there is nobody.
pub(super) fn people_of<'a>(
    owner: &Owner,
    people: &'a [Person],
) -> Result<Vec<&'a Person>, String> {
    if owner.namer == Namer::CanvasAnonymously {
        return Err("Canvas hides whose it is; enter it in SpeedGrader".to_owned());
    }
    let name = folded(&owner.name);
    let all = |is_it: &dyn Fn(&Person) -> bool| -> Vec<&Person> {
        people.iter().filter(|person| is_it(person)).collect()
    };
    let has_the_id = |person: &Person| owner.id.is_some() && person.id == owner.id;
    let mut found = all(&|person| has_the_id(person) && person.may_be_called(&name));
    if found.is_empty() && owner.namer == Namer::Moodle {
        // The number is then the team's, and only by chance a student's too.
        let members = all(&|person| person.team.as_ref() == Some(&name));
        if !members.is_empty() {
            return Ok(members);
        }
    }
    if found.is_empty() {
        // A namesake with another number is someone else.
        let has_another_id = |person: &Person| owner.id.is_some() && person.id.is_some();
        found = all(&|person| !has_another_id(person) && person.aliases.contains(&name));
    }
    let holders = all(&has_the_id);
    match found.len() {
        1 => Ok(found),
        0 if holders.is_empty() => Err("it matches no row".to_owned()),
        0 => {
            let names = joined(holders.iter().map(|person| &person.name), " and ");
            Err(format!("its id is that of {names}, and its name is not"))
        }
        _ => Err("it matches several rows".to_owned()),
    }
}
