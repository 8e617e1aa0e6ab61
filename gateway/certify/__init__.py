"""The conformance test for a member's client: a venue of its own, a tap on the wire, the steps and the reports."""
