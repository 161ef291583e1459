//! Notices when a new certificate takes the place of another model's.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde::Deserializer;
use serde::de::{IgnoredAny, MapAccess, Visitor};

use super::complain;
use super::model_text::{Likeness, ModelText, is_from_command_line};
use crate::kernel::Certificate;
use crate::limits::locked;

/// No model's source ends later in its certificate than this.
const HEAD_BYTES: u64 = 40 << 20;

#[derive(Default)]
pub(super) struct Replacements(Mutex<Vec<PathBuf>>);

impl Replacements {
    /// Whether `path` holds a certificate with other declarations than `new`, or another statement.
    pub fn is_foreign(path: &Path, new: &Certificate) -> bool {
        let Some(old) = source_in(path).filter(|old| *old != new.source) else { return false };
        match ModelText::of(&old).likeness(&new.name, &ModelText::of(&new.source)) {
            Likeness::Same => false,
            Likeness::OtherStatement => !is_from_command_line(&new.name),
            Likeness::Unstated | Likeness::OtherDeclarations => true,
        }
    }

    pub fn add(&self, path: &Path) {
        locked(&self.0).push(path.to_owned());
    }

    pub fn warn(&self) {
        let paths = locked(&self.0);
        let Some(first) = paths.iter().min() else { return };
        let others = match paths.len() - 1 {
            0 => String::new(),
            more => format!(" (and {more} more)"),
        };
        complain!(
            "warning: replaced {}{others}, which was about another model or an earlier version of \
             this one; --out keeps models apart",
            first.display()
        );
    }
}

/// Reads no further than the `source`, since the evidence may be large.
fn source_in(path: &Path) -> Option<String> {
    struct UpToSource<'a>(&'a mut Option<String>);

    impl<'de> Visitor<'de> for UpToSource<'_> {
        type Value = ();

        fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("a certificate")
        }

        fn visit_map<Fields: MapAccess<'de>>(
            self,
            mut fields: Fields,
        ) -> Result<(), Fields::Error> {
            while fields.next_key::<String>()?.is_some_and(|key| key != "source") {
                fields.next_value::<IgnoredAny>()?;
            }
            *self.0 = Some(fields.next_value()?);
            Ok(())
        }
    }

    let file = path.is_file().then(|| File::open(path).ok())??;
    let mut source = None;
    // It complains of the fields that are left unread.
    _ = serde_json::Deserializer::from_reader(BufReader::new(file.take(HEAD_BYTES)))
        .deserialize_map(UpToSource(&mut source));
    source
}
