"""A declared schema finds the portfolio's column, however the history spells it."""

import pytest

import allocade

pytestmark = pytest.mark.filterwarnings("ignore::allocade.AllocadeWarning")


@pytest.mark.parametrize(
    ("header", "by", "declared"),
    [
        ("client", "client", "client"),
        ("Client", "client", "client"),
        ("Client ID", "client_id", "client_id"),
        ("Société", "societe", "societe"),
        ("channel", "channel", "portfolio"),
        ("reason", "Reason", "Reason"),
    ],
)
def test_the_portfolio_is_filled_in(header, by, declared):
    rows = {header: ["x", "x"], "period": [1, 1], "unit": ["a", "b"], "spend": [1, 2], "sales": [5, 6]}
    frame = allocade.next_plan(rows, by=by).to_pandas(allocade.Plan.schema(by=by))
    assert frame[declared].tolist() == ["x", "x"]
    assert frame["channel"].isna().all()
