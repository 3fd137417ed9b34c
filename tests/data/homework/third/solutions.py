import math
import statistics

import numpy as np
import pandas as pd
from scipy import stats

import rstutor as rs


# ---------------------------------------------------------------- Rinott

# ported from my R script
def rinott_hw4(simulate, k, n0=10, delta=0.5, alpha=0.05):
    h = rs.rinott_constant(k, 1 - alpha, n0)
    dat = np.column_stack([simulate(i, n0) for i in range(k)])   # cbind
    sds = np.apply_along_axis(np.std, 0, dat, ddof=1)            # apply(dat, 2, sd)
    N_vec = np.maximum(n0, np.ceil((h * sds / delta) ** 2))      # pmax
    res = np.zeros(k)
    for i in range(k):
        x = dat[:, i]
        if N_vec[i] > n0:
            x = np.append(x, simulate(i, int(N_vec[i] - n0)))
        res[i] = np.mean(x)
    # print(res)
    return int(np.argmax(res))   # which.max


class SystemRecord:
    def __init__(self, systemId):
        self.systemId = systemId
        self.observations = []

    def addObservation(self, value):
        self.observations.append(value)

    def getCount(self):
        return len(self.observations)

    def getMean(self):
        return sum(self.observations) / self.getCount()

    def getVariance(self):
        sampleMean = self.getMean()
        sumOfSquares = 0.0
        for value in self.observations:
            sumOfSquares += (value - sampleMean) ** 2
        return sumOfSquares / (self.getCount() - 1)


def selectLowestCostSystem(simulate, k, n0=10, delta=0.5, alpha=0.05):
    """@return the id of the system with the lowest expected cost"""
    confidenceLevel = 1.0 - alpha
    rinottH = rs.rinott_constant(k, confidenceLevel, n0)
    records = []
    for systemId in range(0, k):
        record = SystemRecord(systemId)
        for j in range(0, n0):
            record.addObservation(simulate(systemId))
        records.append(record)

    for record in records:
        required = math.ceil(rinottH * rinottH * record.getVariance() / (delta * delta))
        while (record.getCount() < required):
            record.addObservation(simulate(record.systemId))

    bestRecord = None
    for record in records:
        if (bestRecord is None or record.getMean() < bestRecord.getMean()):
            bestRecord = record
    return bestRecord.systemId


def problem2(simulate, k, n0=10, delta=0.5, alpha=0.05):
    # same columns as my spreadsheet. want the highest throughput
    H1 = rs.rinott_constant(k, 1-alpha, n0)
    colB = []  # AVERAGE
    colC = []  # STDEV.S
    colD = []  # total reps
    colE = []  # extra reps
    colF = []  # stage 2 avg
    colG = []  # overall avg
    for row in range(k):
        cells = list(simulate(row, n0))
        colB.append(statistics.mean(cells))
        colC.append(statistics.stdev(cells))
    for row in range(k):
        colD.append(max(n0, math.ceil((H1*colC[row]/delta)**2)))
        colE.append(colD[row]-n0)
    for row in range(k):
        if colE[row] == 0:
            colF.append(0)
        else:
            colF.append(sum(simulate(row, colE[row]))/colE[row])
    for row in range(k):
        colG.append((n0*colB[row] + colE[row]*colF[row])/colD[row])
    return colG.index(max(colG))   # MATCH(MAX())


def my_rinott(simulate, k, n0=10, delta=0.5, alpha=0.05):
    # step 1 get the constant
    the_h = rs.rinott_constant(k, 1 - alpha, n0)
    smallest_wait = 999999999
    answer = 0
    for system in range(k):
        # step 2 first stage
        waits = []
        for rep in range(n0):
            waits.append(simulate(system))
        average = sum(waits) / n0
        top = 0
        for w in waits:
            top = top + (w - average) * (w - average)
        variance = top / (n0 - 1)
        # step 3 how many do we need
        big_n = the_h ** 2 * variance / delta ** 2
        if big_n != int(big_n):
            big_n = int(big_n) + 1
        big_n = int(big_n)
        if big_n < n0:
            big_n = n0
        # step 4 second stage
        for rep in range(big_n - n0):
            waits.append(simulate(system))
        new_average = sum(waits) / len(waits)
        if new_average < smallest_wait:
            smallest_wait = new_average
            answer = system
    return answer


# ---------------------------------------------------------------- NSGS

def nsgs_pipeline(simulate, k, n0=10, delta=0.5, alpha=0.05):
    df = pd.concat([pd.DataFrame({"sys": s, "y": simulate(s, n0)}) for s in range(k)], ignore_index=True)
    summ = df.groupby("sys")["y"].agg(["mean", "var"])
    tcrit = stats.t.ppf((1 - alpha / 2) ** (1 / (k - 1)), df=n0 - 1)

    pairs = summ.reset_index().merge(summ.reset_index(), how="cross", suffixes=("", "_o"))
    pairs = pairs[pairs["sys"] != pairs["sys_o"]].copy()
    pairs["W"] = tcrit * np.sqrt((pairs["var"] + pairs["var_o"]) / n0)
    pairs["ok"] = pairs["mean"] >= pairs["mean_o"] - (pairs["W"] - delta).clip(lower=0)
    mask = pairs.groupby("sys")["ok"].all()
    short = summ[mask].copy()
    if len(short) == 1:
        return int(short.index[0])

    h = rs.rinott_constant(k, 1 - alpha / 2, n0)
    short["todo"] = (np.ceil(h**2 * short["var"] / delta**2) - n0).clip(lower=0).astype(int)
    more = [pd.DataFrame({"sys": s, "y": simulate(s, m)}) for s, m in short["todo"].items() if m > 0]
    full = pd.concat([df] + more)
    full = full[full["sys"].isin(short.index)]
    return int(full.groupby("sys")["y"].mean().idxmax())


def NSGS_min(simulate, k, n0=10, delta=0.5, alpha=0.05):
    # NSGS_MIN  screen + select, minimum cycle time (was nsgs.m)
    a0 = alpha/2; a1 = alpha/2
    Y = np.zeros((k, n0))
    for ii in range(k):
        Y[ii, :] = simulate(ii, n0)
    Yb = Y.mean(axis=1); S2 = Y.var(axis=1, ddof=1)
    tt = stats.t.ppf((1-a0)**(1/(k-1)), n0-1)   # tinv
    Wm = tt*np.sqrt(S2[:, None]/n0 + S2[None, :]/n0)
    A = Yb[:, None] <= Yb[None, :] + np.maximum(Wm-delta, 0)
    I = np.where(A.all(axis=1))[0]   # find
    if I.size == 1:
        return int(I[0])
    hh = rs.rinott_constant(k, 1-a1, n0)
    NN = np.maximum(n0, np.ceil(hh**2*S2/delta**2)).astype(int)
    Y2 = np.zeros(I.size)
    for p in range(I.size):
        ii = I[p]
        Z = simulate(ii, NN[ii]-n0) if NN[ii] > n0 else []
        Y2[p] = np.hstack([Y[ii, :], Z]).mean()
    return int(I[np.argmin(Y2)])


def nsgs_c(simulate, k, n0=10, delta=0.5, alpha=0.05):
    s1 = [0.0] * k; sq = [0.0] * k; mu = [0.0] * k; vr = [0.0] * k
    keep = [1] * k
    for i in range(k):
        for j in range(n0):
            x = simulate(i)
            s1[i] += x; sq[i] += x * x
        mu[i] = s1[i] / n0
        vr[i] = (sq[i] - n0 * mu[i] * mu[i]) / (n0 - 1)
    tq = stats.t.ppf(pow(1.0 - alpha / 2.0, 1.0 / (k - 1)), n0 - 1)
    cnt = 0; last = -1
    for i in range(k):
        for j in range(k):
            if j == i: continue
            w = tq * math.sqrt((vr[i] + vr[j]) / n0) - delta
            if w < 0: w = 0
            if mu[i] < mu[j] - w:
                keep[i] = 0
                break
        if keep[i]:
            cnt += 1; last = i
    if cnt == 1: return last
    hr = rs.rinott_constant(k, 1.0 - alpha / 2.0, n0)
    imax = -1; vmax = -1e300
    for i in range(k):
        if not keep[i]: continue
        ntot = int(math.ceil(hr * hr * vr[i] / (delta * delta)))
        n = n0
        while n < ntot:
            s1[i] += simulate(i); n += 1
        if s1[i] / n > vmax:
            vmax = s1[i] / n; imax = i
    return imax


def subset_step(samples, n0, delta, level):
    xbar = {s: np.mean(v) for s, v in samples.items()}
    se = {s: stats.sem(v) for s, v in samples.items()}
    t_star = stats.t(n0 - 1).ppf(level ** (1 / (len(samples) - 1)))

    def allowance(a, b):
        return max(0, t_star * math.hypot(se[a], se[b]) - delta)

    return [a for a in samples if all(xbar[a] - xbar[b] <= allowance(a, b) for b in samples if b != a)]


def screen_then_select(simulate, k, n0=10, delta=0.5, alpha=0.05):
    """Cheapest inventory policy. Bonferroni split over the two stages."""
    level = 1 - alpha / 2
    samples = {s: list(simulate(s, n0)) for s in range(k)}
    finalists = subset_step(samples, n0, delta, level)
    if len(finalists) == 1:
        return finalists[0]
    h_star = rs.rinott_constant(k, level, n0)
    for s in finalists:
        size = math.ceil((h_star * stats.tstd(samples[s]) / delta) ** 2)
        if size > n0:
            samples[s].extend(simulate(s, size - n0))
    return min(finalists, key=lambda s: np.mean(samples[s]))


# ---------------------------------------------------------------- KN

def kn(simulate, k, n0=10, delta=0.5, alpha=0.05):
    # notation as in the paper
    c = 1
    eta = 0.5 * ((2 * alpha / (k - 1)) ** (-2 / (n0 - 1)) - 1)
    h2 = 2 * c * eta * (n0 - 1)
    X = [list(simulate(i, n0)) for i in range(k)]
    S2 = {}
    for i in range(k):
        for l in range(k):
            S2[i, l] = np.var(np.array(X[i]) - np.array(X[l]), ddof=1)
    I = set(range(k))
    r = n0
    while True:
        I_old = set(I)
        Xbar = {i: sum(X[i]) / r for i in I_old}
        for i in I_old:
            for l in I_old - {i}:
                W = max(0, delta / (2 * c * r) * (h2 * S2[i, l] / delta ** 2 - r))
                if Xbar[i] < Xbar[l] - W:
                    I.discard(i)
        if len(I) == 1:
            return I.pop()
        for i in sorted(I):
            X[i].append(simulate(i))
        r += 1


def kn_fast(simulate, k, n0=10, delta=0.5, alpha=0.05):
    # vectorized, lower loss = better. uses sums so no dividing by r
    batch = np.stack([simulate(arm, n0) for arm in range(k)])   # (k, n0)
    hsq = (n0 - 1) * (np.power(2 * alpha / (k - 1), -2 / (n0 - 1)) - 1)
    cov = np.cov(batch)
    dg = np.diag(cov)
    pair_var = dg[:, None] + dg[None, :] - 2 * cov
    loss = batch.sum(1)
    active = np.ones(k, dtype=bool)
    step = n0
    while True:
        margin = np.clip(hsq * pair_var / (2 * delta) - delta * step / 2, 0, None)
        worse = (loss[:, None] - loss[None, :]) > margin
        active &= ~worse[:, active].any(1)
        if active.sum() <= 1:
            break
        for arm in np.flatnonzero(active):
            loss[arm] += simulate(arm)
        step += 1
    return int(active.argmax())


class KimNelsonSelector:
    def __init__(self, sim, numSystems, firstStage, iz, alpha):
        self.sim = sim
        self.iz = iz
        self.Reps = firstStage
        beta = alpha / (numSystems - 1)
        self.Eta = (math.pow(2 * beta, -2.0 / (firstStage - 1)) - 1) / 2
        self.HSquared = 2 * self.Eta * (firstStage - 1)
        self.Pilot = [[] for _ in range(numSystems)]
        for _ in range(firstStage):
            for idx in range(numSystems):
                self.Pilot[idx].append(sim(idx))
        self.Means = [statistics.fmean(p) for p in self.Pilot]
        self.Contenders = list(range(numSystems))
        self.cache = {}

    def DiffVariance(self, a, b):
        if (a, b) not in self.cache:
            diffs = [u - v for u, v in zip(self.Pilot[a], self.Pilot[b])]
            self.cache[a, b] = statistics.variance(diffs)
        return self.cache[a, b]

    def Tolerance(self, a, b):
        inner = self.HSquared * self.DiffVariance(a, b) / self.iz ** 2 - self.Reps
        return max(0.0, self.iz / (2 * self.Reps) * inner)

    def Screen(self):
        losers = []
        for a in self.Contenders:
            for b in self.Contenders:
                if a != b and self.Means[a] + self.Tolerance(a, b) < self.Means[b]:
                    losers.append(a)
                    break
        self.Contenders = [a for a in self.Contenders if a not in losers]

    def Advance(self):
        self.Reps += 1
        for a in self.Contenders:
            self.Means[a] += (self.sim(a) - self.Means[a]) / self.Reps


def RunKimNelson(simulate, k, n0=10, delta=0.5, alpha=0.05):
    selector = KimNelsonSelector(simulate, k, n0, delta, alpha)
    selector.Screen()
    while len(selector.Contenders) > 1:
        selector.Advance()
        selector.Screen()
    return selector.Contenders[0]


def Question3(simulate, k, n0=10, delta=0.5, alpha=0.05):
    # did this in VBA first. shortest time in system wins
    Part1 = 2*alpha/(k-1)
    Part2 = -2/(n0-1)
    Eta = 0.5*(Part1**Part2 - 1)
    Hsq = 2*Eta*(n0-1)
    Data = []
    Total = []
    Status = []
    for Alt in range(k):
        Data.append(simulate(Alt, n0))
        Total.append(sum(Data[Alt]))
        Status.append("in")
    VarTable = [[0]*k for Alt in range(k)]
    for A in range(k):
        for B in range(k):
            AvgDiff = Total[A]/n0 - Total[B]/n0
            SS = 0
            for Rep in range(n0):
                SS = SS + (Data[A][Rep] - Data[B][Rep] - AvgDiff)**2
            VarTable[A][B] = SS/(n0-1)
    R = n0
    Done = False
    while Done == False:
        OldStatus = Status.copy()
        for A in range(k):
            for B in range(k):
                if A != B and OldStatus[A] == "in" and OldStatus[B] == "in":
                    Wiggle = (delta/(2*R))*(Hsq*VarTable[A][B]/delta**2 - R)
                    if Wiggle < 0:
                        Wiggle = 0
                    if Total[A]/R > Total[B]/R + Wiggle:
                        Status[A] = "out"
        if Status.count("in") == 1:
            Done = True
        else:
            R = R + 1
            for Alt in range(k):
                if Status[Alt] == "in":
                    Total[Alt] = Total[Alt] + simulate(Alt)
    return Status.index("in")


# ---------------------------------------------------------------- OCBA

def ocba_ratio(mean, var, nd):
    b = 0
    for i in range(1, nd):
        if mean[i] < mean[b]: b = i
    ratio = [0.0] * nd
    tmp = 0.0
    for i in range(nd):
        if i == b: continue
        d = mean[i] - mean[b]
        ratio[i] = var[i] / (d * d)
        tmp += ratio[i] * ratio[i] / var[i]
    ratio[b] = math.sqrt(var[b] * tmp)
    return ratio


def ocba_main(simulate, k, n0=10, budget=200, increment=10):
    # min. structure follows the C code we were shown
    buf = [[simulate(i) for j in range(n0)] for i in range(k)]
    used = k * n0
    while used < budget:
        add = min(increment, budget - used)
        n = [len(v) for v in buf]
        ratio = ocba_ratio([np.mean(v) for v in buf], [np.var(v, ddof=1) for v in buf], k)
        morerun = [1] * k
        an = [0.0] * k
        again = 1
        while again:   # freeze the ones that already have too many
            again = 0
            t1 = used + add - sum(n[i] for i in range(k) if not morerun[i])
            rsum = sum(ratio[i] for i in range(k) if morerun[i])
            for i in range(k):
                if morerun[i]:
                    an[i] = t1 * ratio[i] / rsum
                    if an[i] < n[i]:
                        an[i] = n[i]; morerun[i] = 0; again = 1
        give = [int(an[i]) - n[i] for i in range(k)]
        while sum(give) < add:
            rem = [an[i] - n[i] - give[i] for i in range(k)]
            give[rem.index(max(rem))] += 1
        for i in range(k):
            for j in range(give[i]):
                buf[i].append(simulate(i))
        used += add
    fin = [np.mean(v) for v in buf]
    return fin.index(min(fin))


def ocba_notebook(simulate, k, n0=10, budget=200, increment=10):
    log = [(d, y) for d in range(k) for y in simulate(d, n0)]

    def summary():
        return pd.DataFrame(log, columns=["design", "reward"]).groupby("design").reward.agg(["mean", "std", "count"])

    while len(log) < budget:
        tbl = summary()
        chunk = min(increment, budget - len(log))
        leader = tbl["mean"].idxmax()
        rest = tbl.drop(leader)
        wt = (rest["std"] / (tbl.loc[leader, "mean"] - rest["mean"])) ** 2
        wt.loc[leader] = tbl.loc[leader, "std"] * np.sqrt((wt ** 2 / rest["std"] ** 2).sum())
        tbl["target"] = wt / wt.sum() * (len(log) + chunk)
        need = (tbl["target"] - tbl["count"]).clip(lower=0)
        share = need / need.sum() * chunk
        alloc = np.floor(share).astype(int)
        # leftovers -> biggest remainders
        alloc.loc[(share - alloc).nlargest(chunk - alloc.sum()).index] += 1
        for d, m in alloc[alloc > 0].items():
            log += [(d, y) for y in simulate(d, m)]
    return int(summary()["mean"].idxmax())


def find_best_profit(simulate, k, n0=10, budget=200, increment=10):
    results = []
    for option in range(k):
        results.append([])
        for run in range(n0):
            results[option].append(simulate(option))
    runs_left = budget - n0 * k
    while runs_left > 0:
        this_round = increment
        if this_round > runs_left:
            this_round = runs_left
        avgs = []
        stdevs = []
        for option in range(k):
            avgs.append(statistics.fmean(results[option]))
            stdevs.append(statistics.stdev(results[option]))
        winner = avgs.index(max(avgs))
        scores = [0] * k
        inside = 0
        for option in range(k):
            if option != winner:
                gap = avgs[winner] - avgs[option]
                scores[option] = (stdevs[option] / gap) ** 2
                inside = inside + (scores[option] / stdevs[option]) ** 2
        scores[winner] = stdevs[winner] * math.sqrt(inside)
        new_total = budget - runs_left + this_round
        # hand them out one by one to whoever is furthest behind (from office hours)
        for run in range(this_round):
            behind = []
            for option in range(k):
                behind.append(new_total * scores[option] / sum(scores) - len(results[option]))
            pick = behind.index(max(behind))
            results[pick].append(simulate(pick))
        runs_left = runs_left - this_round
    final_avgs = []
    for option in range(k):
        final_avgs.append(sum(results[option]) / len(results[option]))
    return final_avgs.index(max(final_avgs))


def ocba_jl(simulate, k, n0=10, budget=200, increment=10):
    # from my Julia version; minimizes
    obs = [simulate(q, n0) for q in range(k)]
    Ns = np.full(k, n0)
    m_ = np.array([o.mean() for o in obs])
    s_ = np.array([o.std(ddof=1) for o in obs])
    T = Ns.sum()
    while T < budget:
        T = min(T + increment, budget)
        b = np.argmin(m_)
        nb = np.arange(k) != b
        rho = np.zeros(k)
        rho[nb] = s_[nb]**2 / (m_[nb] - m_[b])**2
        rho[b] = s_[b] * np.linalg.norm(rho[nb] / s_[nb])
        goal = T * rho / rho.sum()
        dN = np.zeros(k, dtype=int)
        for _ in range(T - Ns.sum()):
            dN[np.argmax(goal - Ns - dN)] += 1
        for q in np.nonzero(dN)[0]:
            obs[q] = np.concatenate((obs[q], simulate(q, dN[q])))
            m_[q] = obs[q].mean()
            s_[q] = obs[q].std(ddof=1)
        Ns += dN
    return int(np.argmin(m_))


CORRECT = [
    (rinott_hw4, "Rinott", True),
    (selectLowestCostSystem, "Rinott", False),
    (problem2, "Rinott", True),
    (my_rinott, "Rinott", False),
    (nsgs_pipeline, "NSGS", True),
    (NSGS_min, "NSGS", False),
    (nsgs_c, "NSGS", True),
    (screen_then_select, "NSGS", False),
    (kn, "KN", True),
    (kn_fast, "KN", False),
    (RunKimNelson, "KN", True),
    (Question3, "KN", False),
    (ocba_main, "OCBA", False),
    (ocba_notebook, "OCBA", True),
    (find_best_profit, "OCBA", True),
    (ocba_jl, "OCBA", False),
]
