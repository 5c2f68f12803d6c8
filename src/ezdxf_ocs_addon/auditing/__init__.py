"""The audit: it finds the entities that other software will misplace.

`rules` is the table of rules, and `checks` has what they ask of an entity. `inspecting` applies
them, and gives what they find as data. `auditor` words that as a `report` of `findings`, which
`formats` writes out. `plan` draws the drawing for the HTML report.
"""
