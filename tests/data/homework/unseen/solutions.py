# Homework-style solutions, written by a model.
import math
import statistics
from itertools import combinations

import numpy as np
import pandas as pd
import scipy.stats as st
from scipy import stats

import rstutor as rs


# ---------------------------------------------------------------- Rinott

def rinott_hw3(simulate, k, n0=10, delta=0.5, alpha=0.05):
    h = rs.rinott_constant(k, 1 - alpha, n0)
    final_means = []
    for i in range(k):
        # stage 1
        data = []
        for rep in range(n0):
            data.append(simulate(i))
        s2 = np.var(data, ddof=1)
        Ni = max(n0, math.ceil(h**2 * s2 / delta**2))
        # print(i, s2, Ni)
        # stage 2
        for rep in range(Ni - n0):
            data.append(simulate(i))
        final_means.append(sum(data) / len(data))
    return final_means.index(max(final_means))


def twoStageCost(simulate, k, n0=10, delta=0.5, alpha=0.05):
    """lowest expected cost"""
    Pstar = 1-alpha
    hR = rs.rinott_constant(k,Pstar,n0)
    Y = np.array([simulate(i,n0) for i in range(k)])
    Ybar1 = Y.mean(axis=1)
    S = Y.std(axis=1,ddof=1)
    N = np.ceil((hR*S/delta)**2).astype(int)
    N = np.maximum(N,n0)
    Ybar = Ybar1.copy()
    for i in range(k):
        m = int(N[i]-n0)
        if m>0:
            Ybar2 = simulate(i,m).mean()
            Ybar[i] = (n0*Ybar1[i] + m*Ybar2)/N[i]
    return int(np.argmin(Ybar))


def question2a(simulate, k, n0=10, delta=0.5, alpha=0.05):
    # same table as in the excel sheet from the tutorial
    pilot = pd.DataFrame({s: simulate(s, n0) for s in range(k)})
    tab = pd.DataFrame({"avg": pilot.mean(), "var": pilot.var()})
    const = rs.rinott_constant(len(tab), 1.0 - alpha, len(pilot))
    tab["needed"] = np.ceil(tab["var"] * (const / delta) ** 2)
    tab["extra"] = (tab["needed"] - n0).clip(lower=0).astype(int)
    tab["total"] = pilot.sum()
    for s in tab.index:
        e = int(tab.loc[s, "extra"])
        if e:
            tab.loc[s, "total"] += simulate(int(s), e).sum()
    tab["profit"] = tab["total"] / (tab["extra"] + n0)
    return int(tab["profit"].idxmax())


class Design:
    def __init__(self, idx):
        self.idx = idx
        self.n = 0
        self.mu = 0.0
        self.m2 = 0.0

    def push(self, x):  # Welford
        self.n += 1
        d = x - self.mu
        self.mu += d / self.n
        self.m2 += d * (x - self.mu)

    def variance(self):
        return self.m2 / (self.n - 1)


def select_fastest(simulate, k, n0=10, delta=0.5, alpha=0.05):
    designs = [Design(i) for i in range(k)]
    h = rs.rinott_constant(len(designs), 1 - alpha, n0)
    for _ in range(n0):
        for d in designs:
            d.push(simulate(d.idx))
    for d in designs:
        required = h * h * d.variance() / (delta * delta)
        while d.n < required:
            d.push(simulate(d.idx))
    ranking = sorted(designs, key=lambda d: d.mu)
    return ranking[0].idx


# ---------------------------------------------------------------- NSGS

def nsgs(simulate, k, n0=10, delta=0.5, alpha=0.05):
    alpha0 = alpha / 2
    alpha1 = alpha / 2
    t = stats.t.ppf((1 - alpha0) ** (1 / (k - 1)), n0 - 1)
    h = rs.rinott_constant(k, 1 - alpha1, n0)
    X = [list(simulate(i, n0)) for i in range(k)]
    Xbar = [np.mean(x) for x in X]
    S2 = [np.var(x, ddof=1) for x in X]

    # Step 1: screening
    I = []
    for i in range(k):
        keep = True
        for j in range(k):
            if j != i:
                Wij = t * math.sqrt(S2[i] / n0 + S2[j] / n0)
                if Xbar[i] < Xbar[j] - max(0, Wij - delta):
                    keep = False
        if keep:
            I.append(i)
    if len(I) == 1:
        return I[0]

    # Step 2: Rinott
    for i in I:
        Ni = max(n0, math.ceil(h**2 * S2[i] / delta**2))
        if Ni > n0:
            X[i].extend(simulate(i, Ni - n0))
    return max(I, key=lambda i: np.mean(X[i]))


def screen_and_select(simulate, k, n0=10, delta=0.5, alpha=0.05):
    # minimisation (waiting time), vectorised
    first = np.vstack([simulate(i, n0) for i in range(k)])
    m, v = first.mean(1), first.var(1, ddof=1)
    tq = st.t.ppf((1 - alpha/2)**(1/(k-1)), df=n0-1)
    W = tq*np.sqrt((v[:, None] + v[None, :])/n0)
    ok = m[:, None] <= m[None, :] + np.clip(W - delta, 0, None)
    surv = np.flatnonzero(ok.all(axis=1))
    if surv.size == 1: return int(surv[0])
    h = rs.rinott_constant(k, 1 - alpha/2, n0)
    need = np.ceil(h**2*v[surv]/delta**2).astype(int)
    out = np.empty(surv.size)
    for p, i in enumerate(surv):
        y = first[i]
        if need[p] > n0:
            y = np.r_[y, simulate(int(i), int(need[p]) - n0)]
        out[p] = y.mean()
    return int(surv[out.argmin()])


def half_width(a, b, tval):
    return tval * (statistics.variance(a) / len(a) + statistics.variance(b) / len(b)) ** 0.5


def Combined_Procedure(simulate, k, n0=10, delta=0.5, alpha=0.05):
    results = {}
    for system in range(k):
        results[system] = [float(simulate(system)) for _ in range(n0)]
    confidence = 1 - alpha / 2
    t_value = stats.t(n0 - 1).ppf(pow(confidence, 1 / (k - 1)))
    losers = set()
    for a, b in combinations(range(k), 2):
        gap = statistics.fmean(results[a]) - statistics.fmean(results[b])
        allowance = max(half_width(results[a], results[b], t_value) - delta, 0)
        if gap > allowance:
            losers.add(b)
        elif -gap > allowance:
            losers.add(a)
    candidates = [s for s in results if s not in losers]
    if len(candidates) < 2:
        return candidates[0]   # done already
    h_value = rs.rinott_constant(k, confidence, n0)
    winner = None
    winner_mean = float("-inf")
    for system in candidates:
        sd = statistics.stdev(results[system])
        total_reps = math.ceil((h_value * sd / delta) ** 2)
        while len(results[system]) < total_reps:
            results[system].append(float(simulate(system)))
        overall = statistics.fmean(results[system])
        if overall > winner_mean:
            winner, winner_mean = system, overall
    return winner


def ex4(simulate, k, n0=10, delta=0.5, alpha=0.05):
    # slides are for max, we want min -> flip the sign
    rows = [(i, -y) for i in range(k) for y in simulate(i, n0)]
    df = pd.DataFrame(rows, columns=["sys", "y"])
    g = df.groupby("sys")["y"].agg(["mean", "var"])
    a2 = alpha * 0.5
    tcrit = st.t.isf(1 - (1 - a2) ** (1. / (k - 1)), n0 - 1)
    stay = []
    for i in range(k):
        others = g.drop(i)
        w = tcrit * np.sqrt((others["var"] + g["var"][i]) / n0)
        cutoff = (others["mean"] - (w - delta).clip(lower=0)).max()
        if g["mean"][i] >= cutoff:
            stay.append(i)
    #print(stay)
    if len(stay) == 1:
        return stay[0]
    hh = rs.rinott_constant(k, 1 - a2, n0) ** 2
    for i in stay:
        more = int(np.ceil(hh * g["var"][i] / delta ** 2)) - n0
        if more > 0:
            rows += [(i, -y) for y in simulate(i, more)]
    df2 = pd.DataFrame(rows, columns=["sys", "y"])
    return int(df2.groupby("sys")["y"].mean().loc[stay].idxmax())


# ---------------------------------------------------------------- KN

def KN(simulate, k, n0=10, delta=0.5, alpha=0.05):
    eta = 0.5 * ((2 * alpha / (k - 1)) ** (-2 / (n0 - 1)) - 1)
    h2 = 2 * eta * (n0 - 1)
    obs = [list(simulate(i, n0)) for i in range(k)]
    S2 = np.zeros((k, k))
    for i in range(k):
        for l in range(k):
            S2[i, l] = np.var(np.array(obs[i]) - np.array(obs[l]), ddof=1)
    I = list(range(k))
    r = n0
    while True:
        Iold = I[:]
        avg = {i: sum(obs[i]) / r for i in Iold}
        for i in Iold:
            for l in Iold:
                if l == i:
                    continue
                W = max(0, delta / (2 * r) * (h2 * S2[i, l] / delta**2 - r))
                if avg[i] < avg[l] - W:
                    I.remove(i)
                    break
        if len(I) == 1:
            return I[0]
        for i in I:
            obs[i].append(simulate(i))
        r += 1


def kn_min(simulate, k, n0=10, delta=0.5, alpha=0.05):
    # uses sums instead of means (triangle region)
    Z = np.stack([simulate(i, n0) for i in range(k)])
    beta = alpha/(k-1)
    hsq = (n0-1)*((2*beta)**(-2/(n0-1)) - 1)
    V = (Z[:, None, :] - Z[None, :, :]).var(axis=2, ddof=1)
    a = hsq*V/(2*delta)
    T = Z.sum(axis=1)
    alive = np.ones(k, dtype=bool)
    n = n0
    while True:
        bound = np.maximum(a - n*delta/2, 0)
        worse = (T[:, None] - T[None, :]) > bound
        alive &= ~worse[:, alive].any(axis=1)
        if alive.sum() == 1:
            break
        for i in np.where(alive)[0]:
            T[i] += simulate(int(i))
        n += 1
    return int(np.argmax(alive))


def get_eta(alpha, k, n0):
    base = 2.0 * alpha / (k - 1)
    return (math.pow(base, -2.0 / (n0 - 1)) - 1.0) / 2.0


def diff_var(u, w):
    diffs = [p - q for p, q in zip(u, w)]
    dbar = sum(diffs) / len(diffs)
    return sum((x - dbar) ** 2 for x in diffs) / (len(diffs) - 1)


def fullySequential(simulate, k, n0=10, delta=0.5, alpha=0.05):
    c = 1
    hSquared = 2 * c * get_eta(alpha, k, n0) * (n0 - 1)
    initial = [[simulate(s) for _ in range(n0)] for s in range(k)]
    means = [sum(row) / n0 for row in initial]
    pairVar = {(p, q): diff_var(initial[p], initial[q]) for p, q in combinations(range(k), 2)}
    inPlay = set(range(k))
    stage = n0
    while len(inPlay) > 1:
        out = set()
        for p, q in combinations(sorted(inPlay), 2):
            tol = (delta / (2 * c * stage)) * (hSquared * pairVar[p, q] / delta ** 2 - stage)
            if tol < 0: tol = 0
            if abs(means[p] - means[q]) > tol:
                out.add(p if means[p] < means[q] else q)
        inPlay -= out
        if len(inPlay) > 1:
            stage += 1
            for s in sorted(inPlay):
                means[s] += (simulate(s) - means[s]) / stage
    return inPlay.pop()


def kim_nelson_q3(simulate, k, n0=10, delta=0.5, alpha=0.05):
    # smallest mean is best!!
    D = pd.DataFrame({j: simulate(j, n0) for j in range(k)})
    C = D.cov().values
    dof = n0 - 1
    eta_ = ((2*alpha/(k - 1))**(-2/dof) - 1)/2
    H = 2*eta_*dof
    tot = D.sum().to_dict()

    def margin(i, j, reps):
        sij = C[i, i] + C[j, j] - 2*C[i, j]   # var of the difference
        return max(H*sij/(2*delta*reps) - delta/2, 0.0)

    def screen(left, reps):
        return [i for i in left
                if all(tot[i]/reps <= tot[j]/reps + margin(i, j, reps) for j in left if j != i)]

    reps = n0
    left = screen(list(range(k)), reps)
    while len(left) > 1:
        for j in left:
            tot[j] += simulate(j)
        reps = reps + 1
        left = screen(left, reps)
    return left[0]


# ---------------------------------------------------------------- OCBA

def ocba(simulate, k, n0=10, budget=200, increment=10):
    samples = [list(simulate(i, n0)) for i in range(k)]
    used = k * n0
    while used < budget:
        mu = np.array([np.mean(s) for s in samples])
        sig = np.array([np.std(s, ddof=1) for s in samples])
        b = int(np.argmin(mu))
        ratio = np.zeros(k)
        for i in range(k):
            if i != b:
                ratio[i] = (sig[i] / (mu[i] - mu[b])) ** 2
        ratio[b] = sig[b] * np.sqrt(sum(ratio[i] ** 2 / sig[i] ** 2 for i in range(k) if i != b))
        step = min(increment, budget - used)
        target = (used + step) * ratio / ratio.sum()
        # hand out one at a time to whoever is furthest behind
        for _ in range(step):
            j = int(np.argmax(target - np.array([len(s) for s in samples])))
            samples[j].append(simulate(j))
        used += step
    return int(np.argmin([np.mean(s) for s in samples]))


def ocba_shares(xbar, s2):
    top = xbar.argmax()
    rest = np.arange(len(xbar)) != top
    w = np.zeros(len(xbar))
    w[rest] = s2[rest]/(xbar[top]-xbar[rest])**2
    w[top] = np.sqrt(s2[top]*np.sum(w[rest]**2/s2[rest]))
    return w/w.sum()


def run_OCBA(simulate, k, n0=10, budget=200, increment=10):
    Ys = [simulate(i, n0) for i in range(k)]
    cnt = np.full(k, n0)
    while cnt.sum() < budget:
        xbar = np.array([y.mean() for y in Ys])
        s2 = np.array([y.var(ddof=1) for y in Ys])
        dT = min(increment, budget-cnt.sum())
        short = np.maximum(ocba_shares(xbar, s2)*(cnt.sum()+dT) - cnt, 0)
        frac = dT*short/short.sum()   # rescale or it overshoots
        add = np.floor(frac).astype(int)
        for i in np.argsort(add-frac)[:dT-add.sum()]:   # largest remainders
            add[i] += 1
        for i in range(k):
            if add[i] > 0:
                Ys[i] = np.append(Ys[i], simulate(i, int(add[i])))
        cnt += add
    return int(np.argmax([y.mean() for y in Ys]))


def chen_allocation(simulate, k, n0=10, budget=200, increment=10):
    # follows the C code in the book (min)
    num = [0] * k
    sx = [0.0] * k
    sxx = [0.0] * k

    def run(i, times):
        for _ in range(times):
            x = simulate(i)
            num[i] += 1
            sx[i] += x
            sxx[i] += x * x

    for i in range(k):
        run(i, n0)
    while sum(num) < budget:
        J = [sx[i] / num[i] for i in range(k)]
        var = [(sxx[i] - num[i] * J[i] ** 2) / (num[i] - 1) for i in range(k)]
        order = sorted(range(k), key=lambda i: J[i])
        b, s = order[0], order[1]
        rat = [1.0] * k
        for i in order[2:]:
            rat[i] = ((J[b] - J[s]) / (J[b] - J[i])) ** 2 * var[i] / var[s]
        temp = 0
        for i in order[1:]:
            temp += rat[i] * rat[i] / var[i]
        rat[b] = math.sqrt(var[b] * temp)
        t_budget = min(sum(num) + increment, budget)
        free = list(range(k))
        while True:
            t1 = t_budget - sum(num[i] for i in range(k) if i not in free)
            ratsum = sum(rat[i] for i in free)
            an = {i: int(t1 * rat[i] / ratsum) for i in free}
            still = [i for i in free if an[i] >= num[i]]
            if len(still) == len(free):
                break
            free = still
        extra = [an[i] - num[i] if i in free else 0 for i in range(k)]
        extra[b] += t_budget - sum(num) - sum(extra)   # rounding leftovers go to best
        for i in range(k):
            run(i, extra[i])
    return min(range(k), key=lambda i: sx[i] / num[i])


def budget_alloc_final(simulate, k, n0=10, budget=200, increment=10):
    log = {d: pd.Series(simulate(d, n0)) for d in range(k)}

    def summary():
        return pd.DataFrame([(x.mean(), x.std(), len(x)) for x in log.values()], columns=["m", "sd", "n"])

    remaining = budget - n0*k
    T = summary()
    while remaining > 0:
        batch = increment if remaining >= increment else remaining
        leader = T.m.idxmax()
        R = T.drop(leader)
        wt = (R.sd / (T.m[leader] - R.m))**2
        wb = T.sd[leader] * ((wt / R.sd)**2).sum()**0.5
        wt = pd.Series([wb if d == leader else wt[d] for d in range(k)])
        lack = (wt / wt.sum() * (T.n.sum() + batch) - T.n).clip(lower=0)
        # round the cumulative sums so it adds up exactly
        cum = np.round(lack.cumsum().values / lack.sum() * batch).astype(int)
        for d, q in enumerate(np.diff(cum, prepend=0)):
            if q > 0:
                log[d] = pd.concat([log[d], pd.Series(simulate(d, int(q)))], ignore_index=True)
        remaining -= batch
        T = summary()
    return int(T["m"].idxmax())


CORRECT = [
    (rinott_hw3, "Rinott", True),
    (twoStageCost, "Rinott", False),
    (question2a, "Rinott", True),
    (select_fastest, "Rinott", False),
    (nsgs, "NSGS", True),
    (screen_and_select, "NSGS", False),
    (Combined_Procedure, "NSGS", True),
    (ex4, "NSGS", False),
    (KN, "KN", True),
    (kn_min, "KN", False),
    (fullySequential, "KN", True),
    (kim_nelson_q3, "KN", False),
    (ocba, "OCBA", False),
    (run_OCBA, "OCBA", True),
    (chen_allocation, "OCBA", False),
    (budget_alloc_final, "OCBA", True),
]
