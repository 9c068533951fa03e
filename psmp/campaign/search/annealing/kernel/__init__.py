"""The compiled core of the annealer. One move passes through these modules in turn:

1. `proposing` draws a move, and `moves`, `transfers`, `reordering` or `yielding` makes it by `editing` the schedule.
2. `sequencing` and `timing` apply the stages' rules to the segments that the move has touched. `lengths` says
   how long a run may be, and `aligning` keeps it in whole batches and on its stage's `grid`.
3. `evaluating` prices the move. It replays the affected tanks with `stocks` and `stores`, and resources with `loads`,
   unless the move is too dear by its cost of `holding` alone.
4. `anneal` keeps the edits or undoes them, and every so many moves has `penalties` reprice the limits.

`params` has the tuning numbers, and `arrays` declares the data. Its units are the scaled plant's, so the horizon is 1.
A variable named `index`, `run`, `first` or the like holds a segment's place in `State.segments`; one named `segment`
holds the record itself.

A new stage rule needs a field in `arrays`, its value in `../plant_arrays.py`, and its meaning in `sequencing` (what may
follow what) or in `lengths` and `timing` (lengths and gaps). Moves need not know it. A first guess may break it, so
note a breach as a barred change-over or a length fault, which the search then mends.
"""
