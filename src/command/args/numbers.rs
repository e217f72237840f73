//! Weights as they are typed, and the right spelling for those typed as other tools take them.

use super::usage::Usage;

/// The numbers that commas separate in `text`. Empty if any part is no number.
pub fn list(text: &str) -> Vec<f64> {
    text.split(',').map(|part| number(part).ok()).collect::<Option<_>>().unwrap_or_default()
}

pub fn number(text: &str) -> Result<f64, &'static str> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite()).ok_or("expected a number, such as 40 or -2.5")
}

pub fn scores(text: &str) -> Result<[f64; 3], Usage> {
    let spelling = match list(text)[..] {
        [matched, mismatched, gap] if mismatched > 0.0 && gap > 0.0 => {
            let right = format!("--scores {matched},-{mismatched},-{gap}");
            return Err(Usage(format!(
                "the gap score must not be positive; with both penalties negative, give `{right}`"
            )));
        }
        [matched, mismatched, gap] => return Ok([matched, mismatched, gap]),
        [matched, mismatched, ref gaps @ ..] => spell(&format!("--scores {matched},{},", 0.0 - mismatched.abs()), gaps),
        _ => None,
    };
    Err(Usage(format!("--scores takes three numbers{}", spelling.as_deref().unwrap_or(", as in 2,-3,-5 or 1,-2,-2.5"))))
}

pub fn gap(text: &str) -> Result<f64, Usage> {
    let spelling = match list(text)[..] {
        [gap] => return Ok(gap),
        // More likely a decimal comma.
        [whole, part] if part > whole.abs() => None,
        ref gaps => spell("--gap ", gaps),
    };
    Err(Usage(format!(
        "--gap takes one number{}",
        spelling.as_deref().unwrap_or(", as in -4 or -0.5; --gap-open adds an opening")
    )))
}

/// A cost too large for its type becomes the largest, which the library refuses as too large.
pub fn costs<const N: usize>(numbers: &[f64]) -> Option<[u32; N]> {
    let whole = |cost: &f64| (*cost >= 0.0 && cost.fract() == 0.0).then_some(*cost as u32);
    numbers.iter().map(whole).collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// How to give `gaps`, the opening and extension of one or two pieces, where `start` comes before the gap score.
fn spell(start: &str, gaps: &[f64]) -> Option<String> {
    let sizes = Vec::from_iter(gaps.iter().map(|gap| gap.abs()));
    let ([first, second] | [first, second, _, _]) = sizes[..] else { return None };
    let (open, extend) = (first.max(second), first.min(second));
    let with_opening = |open: f64| format!("`{start}{} --gap-open {open}", 0.0 - extend);
    Some(match sizes[2..] {
        [long_open, long_extend] => format!(
            "; for gaps in two pieces, as in minimap2 and WFA2, give {} --long-gap {long_open},{long_extend}`",
            with_opening(open)
        ),
        _ => format!(
            "; for an opening of {open} as in BLAST and minimap2, give {}`; where it includes the first symbol, \
             as in Biopython, parasail and EMBOSS, give {}`",
            with_opening(open),
            with_opening(((open - extend) * 100.0).round() / 100.0)
        ),
    })
}
