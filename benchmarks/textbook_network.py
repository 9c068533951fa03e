"""This peer is the plain discrete-time MILP of a state-task network, for the most profit with fixed times.

It is that of Kondili, Pantelides and Sargent (1993), with the allocation constraint of Shah, Pantelides and Sargent,
and shares no code with PSMP's.
"""

import pulp

from psmp.studies.exact import common_measure, exact


def textbook_model(network):
    ready = [time for task in network.tasks.values() for time in task.ready.values()]
    step = common_measure(map(exact, [*(duty.time for _, _, duty in network.duties()), *ready]))
    end = exact(network.horizon) // step
    model = pulp.LpProblem("textbook", pulp.LpMaximize)
    busy = {(unit, t): [] for unit in network.equipment for t in range(end)}
    flows = {(name, t): [] for name in network.materials for t in range(end + 1)}
    profit = []
    for number, (unit, name, duty) in enumerate(network.duties()):
        task, (least, most) = network.tasks[name], network.equipment[unit].sizes(name)
        length = exact(duty.time) // step
        for t in range(end - length + 1):
            starts = model.add_variable(f"w_{number}_{t}", 0, 1, pulp.LpInteger)
            size = model.add_variable(f"b_{number}_{t}", 0)
            model += size - most * starts <= 0
            model += size - least * starts >= 0
            for during in range(t, t + length):
                busy[unit, during].append(starts)
            for material, share in task.inputs.items():
                flows[material, t].append(-share * size)
            for material, share in task.outputs.items():
                flows[material, t + exact(task.ready.get(material, duty.time)) // step].append(share * size)
            for label, utility in network.utilities.items():
                per_batch, per_amount = task.utilities.per_batch.get(label, 0), task.utilities.per_amount.get(label, 0)
                profit.append(-utility.price * (per_batch * starts + per_amount * size))
            profit.append(-duty.cost * starts)
    for starts in filter(None, busy.values()):
        model += pulp.lpSum(starts) <= 1
    for number, (name, material) in enumerate(network.materials.items()):
        before = material.initial
        for t in range(end + 1):
            profit.append(material.price * pulp.lpSum(flows[name, t]))
            if not material.feed:
                stock = model.add_variable(f"s_{number}_{t}", 0, material.room)
                model += pulp.lpSum(flows[name, t]) + before - stock == 0
                before = stock
    model += pulp.lpSum(profit)
    return model
