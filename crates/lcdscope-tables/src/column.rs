//! A column from a list of rows.

use polars::prelude::{Column, NamedFrom, Series};

pub(crate) fn column<Row, Value, Kind: ?Sized>(
    name: &str,
    rows: &[Row],
    value: impl Fn(&Row) -> Value,
) -> Column
where
    Series: NamedFrom<Vec<Value>, Kind>,
{
    let values: Vec<Value> = rows.iter().map(value).collect();
    Column::new(name.into(), values)
}
