//! The settings in the section `qasp`.

use std::collections::BTreeMap;
use std::num::NonZeroU64;
use std::time::Duration;

use qasp_logic::Semantics;
use qasp_syntax::{Code, Severity};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::worker::limits::{DEFAULT_MEMORY_MB, Limits, zero_as_endless};
use qasp_api::Engine;

pub const SECTION: &str = "qasp";

const COUNT_SECONDS: u64 = 5;

#[derive(Clone, PartialEq)]
pub struct Settings {
    pub trigger: Trigger,
    pub engine: Engine,
    pub limits: Limits,
    pub analysis: qasp_ide::Settings,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Trigger {
    OnSave,
    OnType,
    Manual,
}

struct Reader<'a> {
    section: &'a Value,
    complaints: Vec<String>,
}

impl Settings {
    /// Reads the settings. It also returns a sentence for each value that is wrong, and is therefore left at its default.
    pub fn read(section: &Value) -> (Self, Vec<String>) {
        let mut reader = Reader { section, complaints: Vec::new() };
        let settings = Self {
            trigger: reader.value("run").unwrap_or(Trigger::OnSave),
            engine: reader.value("engine").unwrap_or_default(),
            limits: Limits {
                time: reader.seconds("timeLimit", 30),
                counting: reader.seconds("countTimeLimit", COUNT_SECONDS),
                explaining: reader.seconds("explainTimeLimit", 10),
                memory_mb: reader.value("memoryLimit").map_or(DEFAULT_MEMORY_MB, NonZeroU64::get),
            },
            analysis: qasp_ide::Settings {
                severities: reader.severities().into_iter().collect(),
                semantics: reader
                    .value("semantics")
                    .filter(|&semantics: &Semantics| semantics != Semantics::default()),
                given: reader
                    .checked("given", |text: String| qasp_ide::parse_given(&text))
                    .unwrap_or_default(),
            },
        };
        (settings, reader.complaints)
    }

    /// Whoever has set a time for counting wants the count.
    pub fn counts_briefly(&self) -> bool {
        self.limits.counting == Some(Duration::from_secs(COUNT_SECONDS))
    }

    /// Whether a result that was found under `self` still holds under `other`.
    pub fn plays_the_same(&self, other: &Self) -> bool {
        let game = |it: &Self| (it.engine, it.analysis.semantics, it.analysis.given.clone());
        game(self) == game(other)
    }
}

impl Reader<'_> {
    fn value<T: DeserializeOwned>(&mut self, name: &str) -> Option<T> {
        self.checked(name, Ok)
    }

    fn checked<T: DeserializeOwned, U>(
        &mut self,
        name: &str,
        check: impl FnOnce(T) -> Result<U, String>,
    ) -> Option<U> {
        let value =
            name.split('.').try_fold(self.section, |value, key| value.get(key)).filter(|it| !it.is_null())?;
        let read = T::deserialize(value).map_err(|error| error.to_string()).and_then(check);
        read.map_err(|why| self.complain(name, &why)).ok()
    }

    fn seconds(&mut self, name: &str, default: u64) -> Option<Duration> {
        let time = |seconds: f64| {
            Duration::try_from_secs_f64(seconds).map_err(|_| "expected 0 or more seconds".into())
        };
        Some(zero_as_endless(self.checked(name, time).unwrap_or(Duration::from_secs(default))))
    }

    fn severities(&mut self) -> Vec<(Code, Option<Severity>)> {
        const NAME: &str = "diagnostics.severity";
        // Lua has one kind of table, so Neovim sends an empty one as an array.
        if self.section["diagnostics"]["severity"].as_array().is_some_and(Vec::is_empty) {
            return Vec::new();
        }
        let entry = |code: &str, level: &Value| {
            let known = Code::ALL.iter().find(|known| known.name() == code);
            let known = known.ok_or_else(|| format!("no diagnostic has the code `{code}`"))?;
            match Severity::deserialize(level) {
                Ok(severity) => Ok((*known, Some(severity))),
                Err(_) if level == "off" => Ok((*known, None)),
                Err(_) => Err(format!("expected error, warning, info, hint or off for `{code}`")),
            }
        };
        let entries: BTreeMap<String, Value> = self.value(NAME).unwrap_or_default();
        let read = entries.iter().map(|(code, level)| entry(code, level));
        read.filter_map(|entry| entry.map_err(|why| self.complain(NAME, &why)).ok()).collect()
    }

    fn complain(&mut self, name: &str, why: &str) {
        self.complaints.push(format!("Ignoring a value of the setting {SECTION}.{name}: {why}."));
    }
}
