//! The names that WST and ARI allow. Where their readers differ, the strictest one decides.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    Wst,
    Ari,
}

/// A name of WST must not contain these.
const WST_SEQUENCES: [&str; 5] = ["->", "==", "COMMENT", "RULES", "VAR"];

/// A name of WST must not be one of these.
const WST_WORDS: &str = "SIG THEORY EQUATIONS STRATEGY INNERMOST OUTERMOST CONTEXTSENSITIVE CONDITIONTYPE CONDITION \
    PROBLEM FUN STARTTERM REPLACEMENT-MAP";

/// These are names of ARI only between bars. The last ones are reserved in SMT-LIB, whose tokens ARI has.
const ARI_WORDS: &str = "format fun rule sort theory define-fun meta-info entrypoint TRS ETRS MSTRS CTRS CSTRS CSCTRS \
    LCTRS LCSTRS -> _ ! as let exists forall match par";

fn is_among(words: &str, name: &str) -> bool {
    words.split(' ').any(|word| word == name)
}

impl Dialect {
    /// The name, or one like it that the format allows. It stays allowed with `_1` or the like after it.
    pub fn allowed(self, name: &str) -> String {
        let forbidden = match self {
            Self::Wst => "(),\"|\\`",
            Self::Ari => "();:\"|\\`",
        };
        let mut allowed = String::new();
        for sign in name.chars() {
            if !sign.is_ascii() {
                allowed += &format!("u{:X}", u32::from(sign));
            } else if sign.is_ascii_graphic() && !forbidden.contains(sign) {
                allowed.push(sign);
            } else {
                allowed.push('_');
            }
        }
        if self == Self::Wst {
            for sequence in WST_SEQUENCES {
                allowed = allowed.replace(sequence, &sequence.to_lowercase().replace(['-', '='], "_"));
            }
            if is_among(WST_WORDS, &allowed) {
                allowed.make_ascii_lowercase();
            }
        }
        allowed
    }

    /// An allowed name as it stands in a file.
    pub fn spelling(self, name: String) -> String {
        let is_simple = |sign: char| sign.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(sign);
        let is_plain = name.chars().all(is_simple) && !name.starts_with(|first: char| first.is_ascii_digit());
        if self == Self::Wst || (is_plain && !is_among(ARI_WORDS, &name)) { name } else { format!("|{name}|") }
    }
}
