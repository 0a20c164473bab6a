//! A record as the steps that make it from a new one, for writing it as source.

use crate::model::{Schema, Shape};
use crate::work::Work;
use crate::{Datum, Record, Result};

/// A dictionary with more entries is given as its root.
const MAX_ENTRIES: usize = 16;

/// One call of [`Record::with`], or of [`Record::with_entry`] if there is a key.
pub struct Setting {
    /// The field.
    pub path: String,
    /// The key within that field's dictionary.
    pub key: Option<Datum>,
    /// What to give it.
    pub value: Datum,
}

impl Record {
    /// What to set on a new record of this constructor to get this one. Nothing if no such steps give it exactly.
    pub fn settings(&self) -> Option<Vec<Setting>> {
        let mut made = self.type_of().new_record().ok()?;
        let mut settings = Vec::new();
        for (index, (name, shape, datum)) in self.fields().enumerate() {
            if made.0.fields[index].1 == *datum {
                continue;
            }
            let mut ways = Vec::new();
            Work::new().ways_to_set(&self.0.schema, shape, datum, name, &mut ways).ok()?;
            let (changed, way) = ways.into_iter().find_map(|way| {
                let changed = way.iter().try_fold(made.clone(), |record, setting| setting.apply(&record)).ok()?;
                (changed.0.fields[index].1 == *datum).then_some((changed, way))
            })?;
            made = changed;
            settings.extend(way);
        }
        Some(settings)
    }
}

impl Setting {
    fn apply(&self, record: &Record) -> Result<Record> {
        match &self.key {
            Some(key) => record.with_entry(&self.path, key, &self.value),
            None => record.with(&self.path, &self.value),
        }
    }
}

impl Work {
    /// Adds the ways that may give a field its value, the most readable first.
    fn ways_to_set(
        &mut self,
        schema: &Schema,
        shape: &Shape,
        datum: &Datum,
        path: &str,
        ways: &mut Vec<Vec<Setting>>,
    ) -> Result<()> {
        let whole = |value| vec![Setting { path: path.to_owned(), key: None, value }];
        if let Shape::Dictionary(map) = shape
            && let Ok((rows, true)) = self.changed_entries(schema, map, [&Datum::Null, datum], MAX_ENTRIES)
        {
            let mut plain = |shape, bits| {
                self.decode_whole(schema, shape, bits).and_then(|read| self.plain(schema, shape, &read)).ok()
            };
            let entries = rows.into_iter().map(|row| {
                Some(Setting {
                    path: path.to_owned(),
                    key: Some(plain(&map.key, row.key)?),
                    value: plain(&map.value, row.new?)?,
                })
            });
            ways.extend(entries.collect::<Option<Vec<_>>>());
        }
        if let (Shape::Int(integer), Datum::Int(value)) = (shape, datum) {
            ways.extend(integer.member_name(value).map(|name| whole(Datum::Text(name.as_bytes().into()))));
        }
        ways.push(whole(self.plain(schema, shape, datum)?));
        match (shape, datum) {
            (Shape::Union(union), Datum::Variant(index, inner)) => {
                let variant = &union.variants[*index];
                self.ways_to_set(schema, &variant.shape, inner, &format!("{path}.{}", variant.name), ways)?;
            }
            (Shape::Ref(..), _) => ways.push(whole(datum.clone())),
            _ => {}
        }
        Ok(())
    }
}
