"""The compiled core of the annealer. One move passes through these modules in turn:

1. `proposing` draws a move, and `moves`, `transfers` or `reordering` makes it by `editing` the schedule in place.
2. `sequencing` and `timing` apply the stages' rules to the segments that the move has touched.
3. `evaluating` prices the move. It replays the affected tanks with `stocks` and `stores`.
4. `anneal` keeps the edits or undoes them, and every so many moves has `penalties` reprice the limits.

`params` has the tuning numbers, and `arrays` declares the data. Its units are the scaled plant's, so the horizon is 1.
A variable named `index`, `run`, `first` or the like holds a segment's place in `State.segments`; one named `segment`
holds the record itself.
"""
