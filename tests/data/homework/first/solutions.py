"""Twelve correct homework solutions, model-written from the textbook algorithms."""

import math
import statistics

import numpy as np
from scipy import stats

import rstutor as rs


def rinott_lists(simulate, k, n0=10, delta=0.5, alpha=0.05):
    # biggest mean wins
    h = rs.rinott_constant(k, 1 - alpha, n0)
    averages = []
    for i in range(k):
        obs = [simulate(i) for _ in range(n0)]
        s2 = statistics.variance(obs)
        needed = max(n0, math.ceil(h**2 * s2 / delta**2))
        for _ in range(needed - n0):
            obs.append(simulate(i))
        averages.append(statistics.fmean(obs))
    return averages.index(max(averages))


def rinott_numpy(simulate, k, n0=10, delta=0.5, alpha=0.05, maximize=False):
    pcs = 1 - alpha
    h = rs.rinott_constant(k, pcs, n0)
    first = np.array([simulate(i, n0) for i in range(k)])
    sd = first.std(axis=1, ddof=1)
    N = np.ceil((h * sd / delta) ** 2).astype(int)
    N = np.maximum(N, n0)
    totals = first.sum(axis=1)
    for i in np.flatnonzero(N > n0):
        totals[i] += simulate(int(i), int(N[i] - n0)).sum()
    overall = totals / N
    return int(np.argmax(overall) if maximize else np.argmin(overall))


def pilot_run(simulate, system, reps):
    total = 0.0
    total_sq = 0.0
    for _ in range(reps):
        y = simulate(system)
        total += y
        total_sq += y * y
    return total, (total_sq - total**2 / reps) / (reps - 1)


def rinott_running(simulate, k, n0=10, delta=0.5, alpha=0.05, verbose=False):
    # lowest cost wins
    const = rs.rinott_constant(k, 1.0 - alpha, n0)
    winner = None
    lowest = math.inf
    for system in range(k):
        cost, spread = pilot_run(simulate, system, n0)
        target = const * const * spread / (delta * delta)
        done = n0
        while done < target:
            cost += simulate(system)
            done += 1
        avg_cost = cost / done
        if verbose:
            print("system", system, "reps", done, "average", avg_cost)
        if avg_cost < lowest:
            winner = system
            lowest = avg_cost
    return winner


def nsgs_dicts(simulate, k, n0=10, delta=0.5, alpha=0.05):
    # largest mean
    data = {i: list(simulate(i, n0)) for i in range(k)}
    xbar = {i: statistics.fmean(data[i]) for i in data}
    var = {i: statistics.variance(data[i]) for i in data}
    t = stats.t.ppf((1 - alpha / 2) ** (1 / (k - 1)), n0 - 1)
    keep = set(data)
    for i in data:
        for j in set(data) - {i}:
            w = t * math.sqrt(var[i] / n0 + var[j] / n0)
            if xbar[i] < xbar[j] - max(0, w - delta):
                keep.discard(i)
    if len(keep) == 1:
        return keep.pop()
    h = rs.rinott_constant(k, 1 - alpha / 2, n0)
    for i in sorted(keep):
        more = math.ceil(var[i] * (h / delta) ** 2) - n0
        if more > 0:
            data[i].extend(simulate(i, more))
        xbar[i] = statistics.fmean(data[i])
    return max(keep, key=xbar.get)


def nsgs_numpy(simulate, k, n0=10, delta=0.5, alpha=0.05):
    # smallest mean
    X = np.column_stack([simulate(i, n0) for i in range(k)])
    m = X.mean(axis=0)
    S2 = X.var(axis=0, ddof=1)
    conf = 1 - alpha / 2
    tq = stats.t.ppf(conf ** (1 / (k - 1)), df=n0 - 1)
    W = tq * np.sqrt((S2[:, None] + S2[None, :]) / n0)
    ok = m[:, None] <= m[None, :] + np.maximum(W - delta, 0)
    I = np.flatnonzero(ok.all(axis=1))
    if I.size == 1:
        return int(I[0])
    h = rs.rinott_constant(k, conf, n0)
    sizes = np.maximum(n0, np.ceil(h**2 * S2 / delta**2)).astype(int)
    final = m[I]
    for pos, i in enumerate(I):
        if sizes[i] > n0:
            second = simulate(int(i), int(sizes[i] - n0))
            final[pos] = np.concatenate([X[:, i], second]).mean()
    return int(I[np.argmin(final)])


def screen(means, variances, n0, delta, error):
    count = len(means)
    quantile = stats.t.ppf((1 - error) ** (1 / (count - 1)), n0 - 1)
    survivors = []
    for a in range(count):
        beaten = False
        for b in range(count):
            width = quantile * (variances[a] / n0 + variances[b] / n0) ** 0.5
            if means[b] - means[a] > max(0.0, width - delta):
                beaten = True
        if not beaten:
            survivors.append(a)
    return survivors


def finish_mean(draw, which, old_mean, n0, n_total):
    if n_total <= n0:
        return old_mean
    new_mean = np.mean(draw(which, n_total - n0))
    return (n0 * old_mean + (n_total - n0) * new_mean) / n_total


def nsgs_helpers(simulate, k, n0=10, delta=0.5, alpha=0.05, maximize=False, verbose=False):
    sign = 1 if maximize else -1

    def draw(which, how_many):
        return sign * simulate(which, how_many)

    stage1 = [draw(s, n0) for s in range(k)]
    means = [np.mean(x) for x in stage1]
    variances = [np.var(x, ddof=1) for x in stage1]
    subset = screen(means, variances, n0, delta, alpha / 2)
    if verbose:
        print("after screening:", subset)
    if len(subset) == 1:
        return subset[0]
    h_r = rs.rinott_constant(k, 1 - alpha / 2, n0)
    results = []
    for s in subset:
        n_total = math.ceil(h_r**2 * variances[s] / delta**2)
        results.append((finish_mean(draw, s, means[s], n0, n_total), s))
    return max(results)[1]


def kn_lists(simulate, k, n0=10, delta=0.5, alpha=0.05):
    # largest mean
    eta = 0.5 * ((2 * alpha / (k - 1)) ** (-2 / (n0 - 1)) - 1)
    hsq = 2 * eta * (n0 - 1)
    ys = [[simulate(i) for _ in range(n0)] for i in range(k)]
    s2 = [[0.0] * k for _ in range(k)]
    for i in range(k):
        for l in range(k):
            s2[i][l] = statistics.variance([a - b for a, b in zip(ys[i], ys[l])])
    alive = list(range(k))
    r = n0
    while True:
        old = list(alive)
        ybar = {i: statistics.fmean(ys[i]) for i in old}
        for i in old:
            for l in old:
                w = max(0, delta / (2 * r) * (hsq * s2[i][l] / delta**2 - r))
                if l != i and ybar[i] < ybar[l] - w:
                    alive.remove(i)
                    break
        if len(alive) == 1:
            return alive[0]
        for i in alive:
            ys[i].append(simulate(i))
        r += 1


def kn_numpy(simulate, k, n0=10, delta=0.5, alpha=0.05, maximize=False):
    flip = 1.0 if maximize else -1.0
    Y = flip * np.array([simulate(i, n0) for i in range(k)])
    V = np.var(Y[:, None, :] - Y[None, :, :], axis=2, ddof=1)
    h2 = (n0 - 1) * (np.power(2 * alpha / (k - 1), -2 / (n0 - 1)) - 1)
    sums = Y.sum(axis=1)
    idx = np.arange(k)
    n = n0
    while True:
        mu = sums[idx] / n
        slack = h2 * V[np.ix_(idx, idx)] / (2 * delta * n) - delta / 2
        out = (mu[:, None] < mu[None, :] - np.clip(slack, 0, None)).any(axis=1)
        idx = idx[~out]
        if idx.size == 1:
            return int(idx[0])
        sums[idx] += flip * np.array([simulate(int(i)) for i in idx])
        n += 1


def kn_h_squared(k, n0, alpha):
    beta = alpha / (k - 1)
    eta_value = ((2 * beta) ** (-2 / (n0 - 1)) - 1) / 2
    return 2 * eta_value * (n0 - 1)


def paired_variance(u, v):
    diffs = [p - q for p, q in zip(u, v)]
    centre = sum(diffs) / len(diffs)
    return sum((d - centre) ** 2 for d in diffs) / (len(diffs) - 1)


def kn_sets(simulate, k, n0=10, delta=0.5, alpha=0.05, verbose=False):
    # smallest mean, triangle written for the sums
    hh = kn_h_squared(k, n0, alpha)
    start = {s: simulate(s, n0) for s in range(k)}
    pv = {(a, b): paired_variance(start[a], start[b]) for a in start for b in start if a != b}
    running = {s: sum(start[s]) for s in start}
    contenders = set(start)
    stage = n0
    while len(contenders) > 1:
        losers = set()
        for a in contenders:
            for b in contenders - {a}:
                bound = hh * pv[a, b] / (2 * delta) - delta * stage / 2
                if running[a] - running[b] > max(bound, 0):
                    losers.add(a)
        contenders -= losers
        if verbose and losers:
            print("stage", stage, "dropped", sorted(losers))
        if len(contenders) > 1:
            for s in sorted(contenders):
                running[s] += simulate(s)
            stage += 1
    return contenders.pop()


def ocba_numpy(simulate, k, n0=10, budget=200, increment=10):
    # smallest mean; shortfalls are scaled to the step and rounded by largest remainder
    samples = [simulate(i, n0) for i in range(k)]
    counts = np.full(k, n0)
    while counts.sum() < budget:
        mean = np.array([x.mean() for x in samples])
        std = np.array([x.std(ddof=1) for x in samples])
        b = int(mean.argmin())
        rest = np.arange(k) != b
        ratio = np.zeros(k)
        ratio[rest] = (std[rest] / (mean[rest] - mean[b])) ** 2
        ratio[b] = std[b] * np.sqrt(np.sum(ratio[rest] ** 2 / std[rest] ** 2))
        step = min(increment, budget - counts.sum())
        ideal = (counts.sum() + step) * ratio / ratio.sum()
        short = np.maximum(ideal - counts, 0)
        share = step * short / short.sum()
        add = np.floor(share).astype(int)
        add[np.argsort(add - share)[: step - add.sum()]] += 1
        for i in range(k):
            if add[i] > 0:
                samples[i] = np.append(samples[i], simulate(i, int(add[i])))
        counts += add
    return int(np.argmin([x.mean() for x in samples]))


def ocba_lists(simulate, k, n0=10, budget=200, increment=10):
    # largest mean; each run of the increment goes to the most starving design
    runs = [[simulate(d) for _ in range(n0)] for d in range(k)]
    spent = k * n0
    while spent < budget:
        avg = [statistics.fmean(row) for row in runs]
        sig2 = [statistics.variance(row) for row in runs]
        top = avg.index(max(avg))
        others = [d for d in range(k) if d != top]
        weight = [0.0] * k
        for d in others:
            weight[d] = sig2[d] / (avg[top] - avg[d]) ** 2
        weight[top] = math.sqrt(sig2[top] * sum(weight[d] ** 2 / sig2[d] for d in others))
        batch = min(increment, budget - spent)
        goal = [(spent + batch) * wt / sum(weight) for wt in weight]
        for _ in range(batch):
            hungry = max(range(k), key=lambda d: goal[d] - len(runs[d]))
            runs[hungry].append(simulate(hungry))
        spent += batch
    return max(range(k), key=lambda d: statistics.fmean(runs[d]))


def ocba_weights(level, noise, leader):
    wts = {}
    for j in level:
        if j != leader:
            gap = level[j] - level[leader]
            wts[j] = noise[j] / gap**2
    inner = sum(wts[j] ** 2 / noise[j] for j in wts)
    wts[leader] = noise[leader] ** 0.5 * inner**0.5
    return wts


def chen_split(wts, have, new_total, leader):
    # freeze designs that already have too many, round down, leftovers go to the best
    free = set(wts)
    while True:
        pot = new_total - sum(have[j] for j in have if j not in free)
        scale = pot / sum(wts[j] for j in free)
        over = {j for j in free if scale * wts[j] < have[j]}
        if not over:
            break
        free -= over
    plan = dict(have)
    for j in free:
        plan[j] = int(scale * wts[j])
    plan[leader] += new_total - sum(plan.values())
    return plan


def ocba_running(simulate, k, n0=10, budget=200, increment=10, maximize=False):
    pick = max if maximize else min
    have = dict.fromkeys(range(k), 0)
    level = dict.fromkeys(range(k), 0.0)
    m2 = dict.fromkeys(range(k), 0.0)
    wanted = dict.fromkeys(range(k), n0)
    while True:
        for j in range(k):
            for _ in range(wanted[j] - have[j]):
                value = simulate(j)
                have[j] += 1
                change = value - level[j]
                level[j] += change / have[j]
                m2[j] += change * (value - level[j])
        leader = pick(level, key=level.get)
        used = sum(have.values())
        if used >= budget:
            return leader
        noise = {j: m2[j] / (have[j] - 1) for j in have}
        wts = ocba_weights(level, noise, leader)
        wanted = chen_split(wts, have, min(used + increment, budget), leader)


CORRECT = [
    (rinott_lists, "Rinott", True),
    (rinott_numpy, "Rinott", False),
    (rinott_running, "Rinott", False),
    (nsgs_dicts, "NSGS", True),
    (nsgs_numpy, "NSGS", False),
    (nsgs_helpers, "NSGS", False),
    (kn_lists, "KN", True),
    (kn_numpy, "KN", False),
    (kn_sets, "KN", False),
    (ocba_numpy, "OCBA", False),
    (ocba_lists, "OCBA", True),
    (ocba_running, "OCBA", False),
]
