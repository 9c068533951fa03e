"""The kinds of move. Their order matters, because `proposing` goes by ranges of them."""

from enum import IntEnum


class MoveKind(IntEnum):
    SHIFT = 0  # run earlier or later
    RESIZE = 1  # run longer or shorter
    DROP = 2  # idle instead
    NUDGE = 3  # pass time to the neighbouring run
    TRANSFER = 4  # pass output to the next run of the same product
    PASS = 5  # pass time to a run further off
    TRADE = 6  # pass time to the neighbour, and take it back where the two products are next made
    DISSOLVE = 7  # share the run out between its product's runs before and after
    RELOCATE = 8  # move the run to another time or stage
    SPLIT = 9  # move a part of the run to another time or stage
    WEDGE = 10  # move a part of the run into the middle of another run
    EXCHANGE = 11  # exchange two neighbouring blocks of runs
    RECONNECT = 12  # exchange two blocks that make cheap change-overs
    REVERSE = 13  # reverse a block
    SWAP = 14  # swap two runs
    CROSS = 15  # swap two runs of parallel stages
    CROSS_OVER = 16  # swap two blocks of parallel stages
    REPAIR = 17  # move output to where a tank lacks it
    INTRUDE = 18  # give an end of the run, or all of it, to any scheme
    CUT = 19  # give a part of the run's middle to any scheme
    PAUSE = 20  # stop and restart
    ADD = 21  # run any scheme instead of idling
    RELEVEL = 22  # change the level of the run, or of one end
    ABUT = 23  # move an edge of the run to where the load of one of its resources changes
