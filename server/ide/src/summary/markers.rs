//! The names in `%@repeat` and `%@observe`, which count as uses like any others.

use qasp_syntax::turns::{Observed, Repeat};
use qasp_syntax::{Item, MarkerKind};

use super::{Occurrence, Role, Summary};
use crate::uses::{ConstantRole, ConstantUse};

pub(super) fn collect(item: Item, summary: &mut Summary) {
    for marker in qasp_syntax::markers(item).0 {
        if marker.kind == MarkerKind::Repeat
            && let Ok(repeat) = Repeat::read(marker, item.text)
        {
            let role = ConstantRole::Round;
            summary.constants.push(ConstantUse {
                name: repeat.name.as_str().into(),
                role,
                range: repeat.name_range,
            });
            for (name, range) in repeat.constants() {
                summary.constants.push(ConstantUse { name: name.into(), role: ConstantRole::Bound, range });
            }
        } else if marker.kind == MarkerKind::Observe {
            for Observed { predicate, name_range: name } in
                Observed::read(marker, item.text).unwrap_or_default()
            {
                let role = Role::Observed;
                summary.occurrences.push(Occurrence {
                    predicate,
                    role,
                    range: name,
                    name,
                    exact: None,
                    is_plain: false,
                });
            }
        }
    }
}
