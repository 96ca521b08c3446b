//! What to make of a table.

/// How the values of rows with the same labels become one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Combine {
    /// Their sum.
    #[default]
    Sum,
    /// Their mean.
    Mean,
    /// The least.
    Min,
    /// The greatest.
    Max,
    /// That of the last row.
    Last,
}

/// What `01/02/2024` means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    /// The first of February.
    DayFirst,
    /// The second of January.
    MonthFirst,
}

/// The settings of building a tensor from the rows of a CSV file; see the [module](super).
#[derive(Clone, Debug, Default)]
pub struct Table {
    pub(super) axes: Vec<String>,
    pub(super) value: Option<String>,
    pub(super) same: Vec<Vec<String>>,
    pub(super) combine: Combine,
    pub(super) is_headless: bool,
    pub(super) date_order: Option<DateOrder>,
    pub(super) decimal_comma: Option<bool>,
}

fn strings(names: impl IntoIterator<Item: ToString>) -> Vec<String> {
    names.into_iter().map(|name| name.to_string().trim().into()).collect()
}

impl Table {
    /// A tensor with these axes, which counts the rows. Each is a column, by its name in any letter case
    /// or by its position from 0, or a part of a column of dates, such as `when:hour`.
    pub fn new(axes: impl IntoIterator<Item: ToString>) -> Self {
        Self { axes: strings(axes), ..Self::default() }
    }

    /// Takes the values from this column, instead of counting rows.
    #[must_use]
    pub fn value(mut self, column: impl ToString) -> Self {
        self.value = Some(column.to_string());
        self
    }

    /// Gives some of the axes, named as in [`new`](Self::new), one list of labels. It may be called again
    /// for others.
    #[must_use]
    pub fn same(mut self, axes: impl IntoIterator<Item: ToString>) -> Self {
        self.same.push(strings(axes));
        self
    }

    /// What to do with rows that have the same labels. By default they are summed.
    #[must_use]
    pub fn combine(mut self, combine: Combine) -> Self {
        self.combine = combine;
        self
    }

    /// Whether there is a row of column names. By default there is.
    #[must_use]
    pub fn header(mut self, header: bool) -> Self {
        self.is_headless = !header;
        self
    }

    /// The order of day and month. By default the dates have to show it.
    #[must_use]
    pub fn date_order(mut self, order: DateOrder) -> Self {
        self.date_order = Some(order);
        self
    }

    /// Whether a comma, and not a point, marks the decimals of a value. By default the values have to
    /// show it.
    #[must_use]
    pub fn decimal_comma(mut self, is_comma: bool) -> Self {
        self.decimal_comma = Some(is_comma);
        self
    }
}
