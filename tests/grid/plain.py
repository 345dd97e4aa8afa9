"""Each access rule as its definition reads. With Fractions the arithmetic is exact.

A rule takes the rated capacities, each hour's outputs in MW and each hour's limit, and yields each hour's cuts.
"""


def lifo(rated, outputs, limits):
    for output, limit in zip(outputs, limits, strict=True):
        # Whoever connected earlier has the first call on the network.
        room, cuts = limit, []
        for mw in output:
            cuts.append(max(mw - room, 0))
            room = max(room - mw, 0)
        yield cuts


def pro_rata(rated, outputs, limits):
    for output, limit in zip(outputs, limits, strict=True):
        excess = sum(output) - limit
        yield [excess * mw / sum(output) if excess > 0 else 0 for mw in output]


def rota(rated, outputs, limits):
    queue = list(range(len(rated)))
    for output, limit in zip(outputs, limits, strict=True):
        need, cuts = sum(output) - limit, [0] * len(rated)
        while need > 0:
            generator = queue.pop(0)
            queue.append(generator)
            cuts[generator] = min(need, output[generator])
            need -= cuts[generator]
        yield cuts


def frr(rated, outputs, limits):
    quotas = list(rated)
    for output, limit in zip(outputs, limits, strict=True):
        need, cuts = sum(output) - limit, [0] * len(rated)
        while need > 0:
            able = [each for each in range(len(rated)) if quotas[each] > 0 and cuts[each] < output[each]]
            if not able:
                quotas = [quota + mw for quota, mw in zip(quotas, rated, strict=True)]
                continue
            generator = able[0]
            cut = min(need, quotas[generator], output[generator] - cuts[generator])
            cuts[generator] += cut
            quotas[generator] -= cut
            need -= cut
        yield cuts


RULES = {"lifo": lifo, "rota": rota, "pro_rata": pro_rata, "frr": frr}
