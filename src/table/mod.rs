//! Tensors whose positions have labels, from tables and back. The [manual](crate::manual::tables) has
//! the rules.
//!
//! ```
//! use tenuis::{prelude::*, table::Table};
//!
//! let rows = "when,carrier,seats\n2024-12-31 18:00,UA,150\n2024-12-31 09:30,AA,90\n";
//! let (trips, _) = Table::new(["when:hour", "carrier"]).value("seats").read(rows.as_bytes())?;
//! assert_eq!(trips.axes()[0].labels(), Some(&["9".into(), "18".into()][..]));
//! assert_eq!(trips.inner().get(&[1, 1])?, 150.0);
//! # Ok::<(), tenuis::Error>(())
//! ```

mod amounts;
mod build;
mod columns;
mod dates;
mod dictionary;
mod encoding;
mod fields;
mod guard;
mod guess;
mod heading;
mod labelled;
mod piece;
mod sample;
mod settings;
mod summary;
mod tally;
mod write;

pub use build::Rows;
pub use labelled::{AxisLabels, Labellable, Labelled};
pub use settings::{Combine, DateOrder, DateUnit, Table};
pub use summary::Summary;
pub use write::write_rows;
