"""The browser's test, at partition 1 of two. Partition 2 has RABA, of the market OPEN that they share."""

from tests.support.wire import SELL


def trades_on_the_other(operator, venue):
    page = operator.page
    operator.open(f"/#token={venue[1].token}")
    operator.sees("#partitions", "2 of 2 partitions up")
    operator.sees("tr:has-text('RABA')", "RABA HUF 2 Continuous")
    page.get_by_role("link", name="RABA").click()
    operator.sees(".heading", "partition 2")
    operator.sees(".ticket", "Buy RABA")
    operator.fill(quantity="30", price="1000"), operator.press("Buy RABA")
    operator.sees(".level.bid", "30 1,000")
    blue = venue[2].logon("BLUE1")
    blue.order("s", SELL, 10, 1000, "RABA"), blue.replies()
    operator.press("Bust"), operator.press("Bust", "dialog")
    operator.sees(".notice", "RABA-2000000000001 is busted")
    page.get_by_role("link", name="Follow order").click()
    operator.sees(".timeline", "Busted: 10 at 1000 (RABA-2000000000001)")
    operator.press("Cancel order"), operator.press("Cancel order", "dialog")
    operator.sees(".timeline", "Cancelled by the operator, with 20 open")
    page.get_by_role("link", name="RED1").click()
    operator.sees(".traffic", "ExecutionReport")
    page.get_by_label("Partition").select_option("1")
    operator.sees(".traffic", "No such message")


def halts_a_market_on_both(operator, venue):
    row = "tr:has(b:text-is('OPEN'))"
    operator.open("/#/operations")
    operator.sees(".busts", "RABA-2000000000001 Busted")
    operator.press("+ 15 minutes")
    operator.sees(".notice", "moved on by 15 minutes")
    assert {venue[number].get("clock")["now"] for number in (1, 2)} == {"2026-03-04T07:35:00+00:00"}
    operator.press("Halt", row), operator.press("Halt", "dialog")
    operator.sees(".notice", "OPEN is halted")
    assert [venue[number].get("markets/OPEN")["stopped"] for number in (1, 2)] == ["halted"] * 2
    venue[1].post("markets/OPEN/resume")
    operator.sees(row, "Halted on partition 2")
    operator.press("Resume", row)
    operator.sees(row, "On schedule")


def works_on_while_one_is_down(operator, venue):
    venue.stop(2)
    operator.sees(".states", "Partition 2 cannot be reached")
    operator.press("Halt", "tr:has(b:text-is('OPEN'))"), operator.press("Halt", "dialog")
    operator.sees("dialog", "Done on partition 1. Not done on partition 2")
    operator.open("/#/market")
    operator.sees("tr:has-text('RABA')", "Partition down")
    operator.sees("tr:has-text('TISZA')", "Halted")
    operator.open("/#/instrument/RABA")
    operator.sees(".unreachable", "Its partition is down")
    operator.open("/#/sessions")
    operator.press("Kill", ".members tr:has-text('RED')"), operator.press("Kill", "dialog")
    operator.sees(".notice", "The kill of RED is pending on partition 2")
    operator.sees(".members tr:has-text('RED')", "Killed Pending on partition 2")
    operator.sees("#outage", "still pending on partition 2")
    venue.start(2)
    operator.expect(operator.page.locator("#outage")).to_be_hidden()
    assert venue[2].get("members/RED")["killed"]


SCENES = (trades_on_the_other, halts_a_market_on_both, works_on_while_one_is_down)
