"""Ranking-and-selection homework: twelve model-written solutions in student styles."""
import itertools
import math
import statistics
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import stats

import rstutor as rs


# ---------------------------------------------------------------- student 1
def rinott_table(simulate, k, n0=10, delta=0.5, alpha=0.05):
    # Q2, biggest throughput wins
    pilot = pd.DataFrame({s: simulate(s, n0) for s in range(k)})
    tab = pilot.agg(["mean", "var"]).T
    h = rs.rinott_constant(k, 1 - alpha, n0)
    tab["N"] = np.ceil(h**2 * tab["var"] / delta**2).clip(lower=n0).astype(int)
    tab["extra"] = tab["N"] - n0
    tab["final"] = tab["mean"]
    for s, row in tab[tab.extra > 0].iterrows():
        more = simulate(s, int(row["extra"]))
        tab.loc[s, "final"] = (n0 * row["mean"] + more.sum()) / row["N"]
    # print(tab)
    return int(tab.sort_values("final", ascending=False).index[0])


# ---------------------------------------------------------------- student 2
def hw4_prob1(simulate, k, n0=10, delta=0.5, alpha=0.05):
    # ported from my .m file.  MIN cost
    Pstar = 1 - alpha
    hh = rs.rinott_constant(k, Pstar, n0)
    X = np.zeros((k, n0))
    for ii in range(1, k + 1):
        for jj in range(1, n0 + 1):
            X[ii - 1, jj - 1] = simulate(ii - 1)
    bestval = float("inf")
    bestidx = 0
    for ii in range(k):
        tot = 0.0
        for jj in range(n0):
            tot = tot + X[ii, jj]
        xb = tot / n0
        ss = 0.0
        for jj in range(n0):
            ss = ss + (X[ii, jj] - xb) ** 2
        S2 = ss / (n0 - 1)
        NN = max(n0, math.ceil(hh * hh * S2 / (delta * delta)))
        for jj in range(n0 + 1, NN + 1):
            tot = tot + simulate(ii)
        if tot / NN < bestval:
            bestval = tot / NN
            bestidx = ii
    return bestidx


# ---------------------------------------------------------------- student 3
@dataclass
class Design:
    number: int
    outputs: list = field(default_factory=list)

    def run(self, sim, reps):
        if reps > 0:
            self.outputs.extend(sim(self.number, reps).tolist())

    def required(self, h, d):
        return math.ceil((h * statistics.stdev(self.outputs) / d) ** 2)

    def score(self):
        return statistics.fmean(self.outputs)


def two_stage_oop(simulate, k, n0=10, delta=0.5, alpha=0.05):
    """Rinott (1978). Larger is better."""
    designs = [Design(num) for num in range(k)]
    const = rs.rinott_constant(len(designs), 1.0 - alpha, n0)
    for d in designs:
        d.run(simulate, n0)
    for d in designs:
        d.run(simulate, d.required(const, delta) - len(d.outputs))
    champion = max(designs, key=Design.score)
    print("and the winner is", champion.number)
    return champion.number


# ---------------------------------------------------------------- student 4
def nsgs_vec(simulate, k, n0=10, delta=0.5, alpha=0.05):
    Y = np.array([simulate(i, n0) for i in range(k)])
    m, v = Y.mean(1), Y.var(1, ddof=1)
    t = stats.t.ppf((1 - alpha / 2) ** (1 / (k - 1)), n0 - 1)
    W = t * np.sqrt((v[:, None] + v[None, :]) / n0)
    ok = m[:, None] >= m[None, :] - np.maximum(W - delta, 0)  # diagonal is True anyway
    I = np.flatnonzero(ok.all(axis=1))
    if I.size == 1:
        return int(I[0])
    h = rs.rinott_constant(k, 1 - alpha / 2, n0)
    N = np.maximum(n0, np.ceil(v * (h / delta) ** 2)).astype(int)
    mm = [np.r_[Y[i], simulate(i, int(N[i] - n0))].mean() if N[i] > n0 else m[i] for i in I]
    return int(I[np.argmax(mm)])


# ---------------------------------------------------------------- student 5
def get_t(k, a, n):
    prob = pow(1 - a, 1.0 / (k - 1))
    return stats.t(df=n - 1).ppf(prob)


def who_survives(waits, tval, n, delta):
    losers = set()
    for me, you in itertools.permutations(waits, 2):
        se = math.sqrt(statistics.variance(waits[me]) / n + statistics.variance(waits[you]) / n)
        slack = max(0.0, tval * se - delta)
        if statistics.mean(waits[me]) > statistics.mean(waits[you]) + slack:
            losers.add(me)
    return sorted(set(waits) - losers)


def screen_then_select(simulate, k, n0=10, delta=0.5, alpha=0.05):
    # shortest waiting time!!
    a_screen = a_select = alpha / 2
    waits = {q: [float(simulate(q)) for _ in range(n0)] for q in range(k)}
    left = who_survives(waits, get_t(k, a_screen, n0), n0, delta)
    print("after screening:", left)
    if len(left) == 1:
        return left[0]
    h_r = rs.rinott_constant(k, 1 - a_select, n0)
    for q in left:
        goal = math.ceil(h_r ** 2 * statistics.variance(waits[q]) / delta ** 2)
        while len(waits[q]) < goal:
            waits[q].append(float(simulate(q)))
    return min(left, key=lambda q: statistics.fmean(waits[q]))


# ---------------------------------------------------------------- student 6
class Tally:
    """Welford, from the week 3 slides"""

    def __init__(self):
        self.n, self.avg, self.m2 = 0, 0.0, 0.0

    def push(self, xs):
        for x in xs:
            self.n += 1
            dev = x - self.avg
            self.avg += dev / self.n
            self.m2 += dev * (x - self.avg)
        return self

    @property
    def s2(self):
        return self.m2 / (self.n - 1)


def NSGS_final_v2(simulate, k, n0=10, delta=0.5, alpha=0.05):
    T = [Tally().push(simulate(i, n0)) for i in range(k)]
    conf = 1 - 0.5 * alpha
    tcrit = stats.t.isf(1 - conf ** (1 / (k - 1)), n0 - 1)
    keepers = []
    for i, A in enumerate(T):
        for B in T:
            if B is A:
                continue
            w = tcrit * ((A.s2 + B.s2) / n0) ** 0.5
            if B.avg - A.avg > max(w - delta, 0):
                break  # A is out
        else:
            keepers.append(i)
    if len(keepers) > 1:
        H = rs.rinott_constant(k, conf, n0)
        for i in keepers:
            todo = int(np.ceil(T[i].s2 * H * H / delta / delta)) - n0
            if todo >= 1:
                T[i].push(simulate(i, todo))
    return max((T[i].avg, i) for i in keepers)[1]


# ---------------------------------------------------------------- student 7
def kim_nelson(simulate, k, n0=10, delta=0.5, alpha=0.05):
    eta = 0.5 * ((2 * alpha / (k - 1)) ** (-2 / (n0 - 1)) - 1)
    h2 = 2 * eta * (n0 - 1)
    data = [list(simulate(i, n0)) for i in range(k)]
    Ssq = {}
    for i in range(k):
        for l in range(k):
            Ssq[i, l] = np.var(np.subtract(data[i], data[l]), ddof=1)
    alive = list(range(k))
    r = n0
    while True:
        old = alive[:]
        xbar = {i: sum(data[i]) / r for i in old}
        for i in old:
            for l in old:
                Wil = max(0, delta / (2 * r) * (h2 * Ssq[i, l] / delta**2 - r))
                if l != i and xbar[i] < xbar[l] - Wil:
                    alive.remove(i)
                    break
        if len(alive) == 1:
            return alive[0]
        # one more from everybody still in
        for i in alive:
            data[i].append(simulate(i))
        r += 1


# ---------------------------------------------------------------- student 8
def triangle(simulate, k, n0=10, delta=0.5, alpha=0.05):
    # KN with sums instead of means (the triangle picture). smaller = better
    Z = np.column_stack([simulate(j, n0) for j in range(k)])
    C = np.cov(Z, rowvar=False)
    V = np.add.outer(np.diag(C), np.diag(C)) - 2 * C
    beta = alpha / (k - 1)
    hsq = (n0 - 1) * (np.power(2 * beta, -2.0 / (n0 - 1)) - 1)
    a = hsq * V / (2 * delta)
    sums = Z.sum(axis=0)
    inplay = np.ones(k, dtype=bool)
    for stage in itertools.count(n0):
        fence = np.clip(a - stage * delta / 2, 0, None)
        worse = np.subtract.outer(sums, sums) > fence
        inplay &= ~worse[:, inplay].any(axis=1)
        if inplay.sum() == 1:
            break
        sums[inplay] += [simulate(int(j)) for j in np.where(inplay)[0]]
    return int(inplay.argmax())


# ---------------------------------------------------------------- student 9
class Race:
    def __init__(self, sim, k, n0, iz, alpha):
        self.sim, self.iz, self.laps = sim, iz, n0
        warmup = pd.DataFrame([[sim(c) for c in range(k)] for _ in range(n0)])
        self.pace = warmup.mean().to_dict()
        self.noise = {p: float((warmup[p[0]] - warmup[p[1]]).var())
                      for p in itertools.combinations(range(k), 2)}
        eta_ = (math.exp(-2 * math.log(2 * alpha / (k - 1)) / (n0 - 1)) - 1) / 2
        self.h_squared = 2 * (n0 - 1) * eta_
        self.horses = set(range(k))

    def margin(self, pair):
        raw = self.h_squared * self.noise[pair] / (2 * self.iz * self.laps) - self.iz / 2
        return raw if raw > 0 else 0.0

    def cull(self):
        out = set()
        for pair in itertools.combinations(sorted(self.horses), 2):
            lead = self.pace[pair[0]] - self.pace[pair[1]]
            if abs(lead) > self.margin(pair):
                out.add(pair[1] if lead > 0 else pair[0])
        self.horses -= out

    def lap(self):
        self.laps += 1
        for c in sorted(self.horses):
            self.pace[c] += (self.sim(c) - self.pace[c]) / self.laps


def horse_race(simulate, k, n0=10, delta=0.5, alpha=0.05):
    race = Race(simulate, k, n0, delta, alpha)
    race.cull()
    while len(race.horses) > 1:
        race.lap()
        race.cull()
    print(f"done after {race.laps} laps")
    return race.horses.pop()


# ---------------------------------------------------------------- student 10
def ocba_np(simulate, k, n0=10, budget=200, increment=10):
    obs = [simulate(i, n0) for i in range(k)]
    used = k * n0
    while used < budget:
        mu = np.array([o.mean() for o in obs])
        sd = np.array([o.std(ddof=1) for o in obs])
        cnt = np.array([len(o) for o in obs])
        b = mu.argmin()  # cost
        rest = np.arange(k) != b
        wt = np.zeros(k)
        wt[rest] = (sd[rest] / (mu[rest] - mu[b])) ** 2
        wt[b] = sd[b] * np.sqrt(np.sum(wt[rest] ** 2 / sd[rest] ** 2))
        step = min(increment, budget - used)
        want = wt / wt.sum() * (used + step)
        give = np.zeros(k, int)
        for _ in range(step):  # hand out one by one to whoever is furthest behind
            give[np.argmax(want - cnt - give)] += 1
        for i in range(k):
            if give[i]:
                obs[i] = np.append(obs[i], simulate(i, int(give[i])))
        used += step
    return int(np.argmin([o.mean() for o in obs]))


# ---------------------------------------------------------------- student 11
def ocba_shares(book):
    avg = {s: statistics.fmean(xs) for s, xs in book.items()}
    var = {s: statistics.variance(xs) for s, xs in book.items()}
    top = max(avg, key=avg.get)
    share = {s: var[s] / (avg[top] - avg[s]) ** 2 for s in book if s != top}
    share[top] = math.sqrt(var[top] * sum(share[s] ** 2 / var[s] for s in share))
    z = sum(share.values())
    return {s: share[s] / z for s in book}


def split_up(n, need):
    # largest remainder so it adds up to n
    exact = {s: n * x / sum(need.values()) for s, x in need.items()}
    whole = {s: int(x) for s, x in exact.items()}
    queue = sorted(exact, key=lambda s: exact[s] - whole[s], reverse=True)
    for s in queue[: n - sum(whole.values())]:
        whole[s] += 1
    return whole


def spend_it(simulate, k, n0=10, budget=200, increment=10):
    book = defaultdict(list)

    def buy(order):
        for s, n in order.items():
            if n:
                book[s] += map(float, simulate(s, n))

    def go(money):
        if money <= 0:
            return max(book, key=lambda s: statistics.fmean(book[s]))
        chunk = min(money, increment)
        after = budget - money + chunk
        need = {s: max(0, p * after - len(book[s])) for s, p in ocba_shares(book).items()}
        buy(split_up(chunk, need))
        return go(money - chunk)

    buy(dict.fromkeys(range(k), n0))
    return go(budget - n0 * k)


# ---------------------------------------------------------------- student 12
def OCBA_main(simulate, k, n0=10, budget=200, increment=10):
    # follows the C code in the back of the book, more or less. minimises.
    nrep = [0] * k
    sx = [0.0] * k
    sxx = [0.0] * k
    an = [n0] * k
    while 1:
        for i in range(k):
            for rep in range(an[i]):
                y = simulate(i)
                sx[i] += y
                sxx[i] += y * y
                nrep[i] += 1
        J = [sx[i] / nrep[i] for i in range(k)]
        sig2 = [(sxx[i] - nrep[i] * J[i] ** 2) / (nrep[i] - 1) for i in range(k)]
        first, second = sorted(range(k), key=J.__getitem__)[:2]
        if sum(nrep) >= budget:
            return first
        Tnew = min(budget, sum(nrep) + increment)
        ratio = [1.0] * k  # everything relative to 2nd best
        temp = 0.0
        for i in range(k):
            if i != first:
                dd = (J[second] - J[first]) / (J[i] - J[first])
                ratio[i] = dd * dd * sig2[i] / sig2[second]
                temp += ratio[i] * ratio[i] / sig2[i]
        ratio[first] = (sig2[first] * temp) ** 0.5
        # can't take runs back, so freeze the ones that have too many and redo
        free = list(range(k))
        while 1:
            pot = Tnew - sum(nrep[i] for i in range(k) if i not in free)
            rsum = sum(ratio[i] for i in free)
            tgt = {i: pot * ratio[i] / rsum for i in free}
            if all(tgt[i] >= nrep[i] for i in free):
                break
            free = [i for i in free if tgt[i] >= nrep[i]]
        an = [int(tgt[i]) - nrep[i] if i in free else 0 for i in range(k)]
        while sum(nrep) + sum(an) < Tnew:  # rounding leftovers
            an[max(free, key=lambda i: tgt[i] - nrep[i] - an[i])] += 1


CORRECT = [
    (rinott_table, "Rinott", True),
    (hw4_prob1, "Rinott", False),
    (two_stage_oop, "Rinott", True),
    (nsgs_vec, "NSGS", True),
    (screen_then_select, "NSGS", False),
    (NSGS_final_v2, "NSGS", True),
    (kim_nelson, "KN", True),
    (triangle, "KN", False),
    (horse_race, "KN", True),
    (ocba_np, "OCBA", False),
    (spend_it, "OCBA", True),
    (OCBA_main, "OCBA", False),
]
