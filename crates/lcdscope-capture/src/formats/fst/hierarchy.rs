//! The scopes, variables and comments of an FST.

use std::io::{BufRead, Seek};

use fst_reader::{FstHierarchyEntry, FstReader, FstVarType};
use lcdscope_core::{Error, Result};

use super::shapes::Shapes;
use crate::formats::shared::declarations::Declarations;
use crate::formats::shared::provenance::Provenance;

#[derive(Default)]
pub(super) struct Hierarchy {
    pub declarations: Declarations,
    pub shapes: Shapes,
    pub provenance: Provenance,
}

impl Hierarchy {
    pub fn read(reader: &mut FstReader<impl BufRead + Seek>) -> Result<Self> {
        let mut hierarchy = Self::default();
        let version = reader.get_header().version;
        hierarchy.provenance.take_version(&version);
        let mut outcome = Ok(());
        let visit = |entry| {
            if outcome.is_ok() {
                outcome = hierarchy.take(entry);
            }
        };
        reader.read_hierarchy(visit).map_err(Error::corrupt)?;
        outcome.map(|()| hierarchy)
    }

    fn take(&mut self, entry: FstHierarchyEntry) -> Result<()> {
        match entry {
            FstHierarchyEntry::Scope { name, .. } => self.declarations.enter(&name)?,
            FstHierarchyEntry::UpScope => self.declarations.leave(),
            FstHierarchyEntry::Comment { string } => self.provenance.take_comment(&string)?,
            FstHierarchyEntry::Var {
                tpe,
                name,
                length,
                handle,
                is_alias,
                ..
            } if has_levels(tpe) => {
                self.provenance.has_state |= tpe != FstVarType::Wire;
                let variable = handle.get_index();
                self.declarations.declare(variable, length, &name)?;
                // A port's values hold strengths too, and a length of 0 means any.
                if !is_alias && tpe != FstVarType::Port && length > 0 {
                    self.shapes.declare(variable, length);
                }
            }
            _ => {}
        }
        Ok(())
    }
}

fn has_levels(kind: FstVarType) -> bool {
    use FstVarType::{Event, GenericString, Parameter};
    !kind.is_real() && !matches!(kind, Parameter | Event | GenericString)
}
