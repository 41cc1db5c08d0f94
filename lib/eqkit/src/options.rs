//! The options that `set` changes.

use std::time::Duration;

use eqkit_term::Limits;

use crate::error::Result;
use crate::{Error, ErrorKind, Method, Native};

/// The kind of ordering that completion and termination proofs use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// Any that is found.
    Auto,
    /// The lexicographic path order, which is AC-RPO at AC symbols.
    Lpo,
    /// The Knuth-Bendix order.
    Kbo,
}

/// How queries run. Start from [`Options::default`] and change the fields.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// How unification procedures are combined.
    pub method: Method,
    /// Whether no solution may be an instance of another. If not, solutions come lazily.
    pub minimal: bool,
    /// The most solutions that a query gives.
    pub limit: Option<usize>,
    /// The time for each query.
    pub timeout: Option<Duration>,
    /// The work for each query, in units of roughly one term visited. Unlike the time, it ends a query at the same
    /// point on every run and every machine. What a unit covers may change between releases.
    pub work: Option<u64>,
    /// The memory for each query, in MiB.
    pub memory: usize,
    /// The ordering for completion.
    pub order: Order,
    /// Whether `reduce` remembers normal forms, until the rules change or their scope ends.
    pub memo: bool,
    /// When rules are compiled to machine code.
    pub native: Native,
    /// Whether inferences go to the [tracer](crate::Session::set_tracer).
    pub trace: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            minimal: true,
            limit: None,
            timeout: None,
            work: None,
            memory: 2048,
            order: Order::Auto,
            memo: false,
            native: Native::Auto,
            trace: false,
        }
    }
}

const METHODS: [(&str, Method); 3] =
    [("auto", Method::Auto), ("boudet", Method::Boudet), ("baader-schulz", Method::BaaderSchulz)];
const NATIVE: [(&str, Native); 3] = [("auto", Native::Auto), ("on", Native::On), ("off", Native::Off)];
const ORDERS: [(&str, Order); 3] = [("auto", Order::Auto), ("lpo", Order::Lpo), ("kbo", Order::Kbo)];
const SWITCH: [(&str, bool); 2] = [("on", true), ("off", false)];

fn one_of<T: Copy>(option: &str, value: &str, choices: &[(&str, T)]) -> Result<T> {
    choices.iter().find(|choice| choice.0 == value).map(|choice| choice.1).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        Error::new(ErrorKind::Invalid, format!("`{option}` takes one of: {}", names.join(", ")))
            .suggesting(value, names)
    })
}

fn name_of<T: PartialEq>(value: T, choices: &[(&'static str, T)]) -> &'static str {
    choices.iter().find(|choice| choice.1 == value).map_or("auto", |choice| choice.0)
}

impl Order {
    pub(crate) fn statement(self) -> String {
        format!("set order {}", name_of(self, &ORDERS))
    }
}

impl Options {
    /// The names that [`set`](Self::set) takes.
    pub const NAMES: &[&str] =
        &["method", "minimal", "limit", "timeout", "work", "memory", "order", "memo", "native", "trace"];

    /// The words that an option takes, or none if it takes a number.
    pub fn choices(option: &str) -> Vec<&'static str> {
        match option {
            "method" => METHODS.map(|choice| choice.0).into(),
            "minimal" | "trace" | "memo" => SWITCH.map(|choice| choice.0).into(),
            "native" => NATIVE.map(|choice| choice.0).into(),
            "order" => ORDERS.map(|choice| choice.0).into(),
            _ => Vec::new(),
        }
    }

    /// Changes an option by its name, as the statement `set` does.
    pub fn set(&mut self, option: &str, value: &str) -> std::result::Result<(), Error> {
        let expected = |what: &str| Error::new(ErrorKind::Invalid, format!("`{option}` takes {what}, not `{value}`"));
        let count = || value.parse().ok().filter(|&count: &usize| count > 0);
        let seconds = || Duration::try_from_secs_f64(value.parse().ok()?).ok().filter(|time| !time.is_zero());
        match (option, value) {
            ("method", _) => self.method = one_of(option, value, &METHODS)?,
            ("minimal", _) => self.minimal = one_of(option, value, &SWITCH)?,
            ("trace", _) => self.trace = one_of(option, value, &SWITCH)?,
            ("memo", _) => self.memo = one_of(option, value, &SWITCH)?,
            ("native", _) => self.native = one_of(option, value, &NATIVE)?,
            ("limit", "none") => self.limit = None,
            ("limit", _) => self.limit = Some(count().ok_or_else(|| expected("`none` or a whole number above 0"))?),
            ("timeout", "none") => self.timeout = None,
            ("timeout", _) => self.timeout = Some(seconds().ok_or_else(|| expected("`none` or seconds above 0"))?),
            ("work", "none") => self.work = None,
            ("work", _) => {
                let units = value.parse().ok().filter(|&units: &u64| units > 0);
                self.work = Some(units.ok_or_else(|| expected("`none` or a whole number above 0"))?);
            }
            ("memory", _) => self.memory = count().ok_or_else(|| expected("a whole number of MiB above 0"))?,
            ("order", _) => self.order = one_of(option, value, &ORDERS)?,
            _ => {
                let error = Error::new(ErrorKind::Declaration, format!("there is no option `{option}`"));
                return Err(error.suggesting(option, Self::NAMES.iter().copied()));
            }
        }
        Ok(())
    }

    /// The statements that give these options.
    pub(crate) fn statements(&self) -> Vec<String> {
        let switch = |on| name_of(on, &SWITCH);
        vec![
            format!("set method {}", name_of(self.method, &METHODS)),
            format!("set minimal {}", switch(self.minimal)),
            format!("set limit {}", self.limit.map_or("none".into(), |limit| limit.to_string())),
            format!("set timeout {}", self.timeout.map_or("none".into(), |time| time.as_secs_f64().to_string())),
            format!("set work {}", self.work.map_or("none".into(), |units| units.to_string())),
            format!("set memory {}", self.memory),
            self.order.statement(),
            format!("set memo {}", switch(self.memo)),
            format!("set native {}", name_of(self.native, &NATIVE)),
            format!("set trace {}", switch(self.trace)),
        ]
    }

    pub(crate) fn limits(&self) -> Limits {
        Limits { time: self.timeout, memory: self.memory.saturating_mul(1 << 20), work: self.work }
    }
}
