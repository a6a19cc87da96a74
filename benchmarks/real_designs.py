"""Designs on real tables. Every third one is held out: no method or constant was chosen on it."""

from functools import cache

import scbands as sb
from benchmarks.populations import (
    RealDesign,
    alike,
    correlated,
    exact,
    placebo,
    planted,
    population,
    trend,
)


@cache
def real_designs() -> dict[str, RealDesign]:
    """Return the designs, each named for its result, its data, and its rows or clusters."""
    earnings = population("AER/CPSSW8", y="earnings")
    diamonds = population("ggplot2/diamonds", y="price")
    card_bills = population("AER/CreditCard", y="expenditure")
    crime = population("MASS/Boston", y="crim")
    gifts = population("wooldridge/charity", y="gift")
    kappa = population("survival/flchain", y="kappa")
    incomes = population("openintro/loans_full_schema", y="annual_income")
    rivers = population("datasets/rivers", y="dat")
    fires = population("evir/danish", y="dat")
    returns = population("MASS/SP500", y="dat")
    houses = population("openintro/ames", y="price")
    births = population("wooldridge/bwght", y="bwght")
    bilirubin = population("survival/pbcseq", y="bili")
    applications = population("ISLR/College", y="Apps")
    rings = population("datasets/treering", y="value")
    marks = population("Ecdat/Garch", y="ddm")
    patents = population("Ecdat/PatentsRD", y="patent")
    trips = population("AER/RecreationDemand", y="trips")
    ticks = population("lme4/grouseticks", y="TICKS")
    defaults = population("ISLR/Default", y="1 * (default == 'Yes')")
    crashes = population("AER/Fatalities", y="fatal", exposure="pop")
    poverty = population(
        "ggplot2/midwest", y="poppovertyknown * percbelowpoverty // 100", trials="poppovertyknown"
    )
    herds = population("lme4/cbpp", y="incidence", trials="size")
    pay_by_age = population("AER/CPSSW8", x="age", y="earnings")
    weeks_by_age = population("AER/Fertility", x="age", y="work")
    third_child = population("AER/Fertility", x="age", y="1 * (morekids == 'yes')")
    visits_by_age = population("COUNT/rwm5yr", x="age", y="docvis")
    pigs = population("geepack/dietox", x="Time", y="Weight", cluster="Pig")
    spruces = population("MASS/Sitka", x="Time", y="exp(size)", cluster="tree")
    smoking = population("plm/Cigar", x="year", y="sales", cluster="state")
    output = population("plm/Produc", x="year", y="gsp", cluster="state")
    hours = population("wooldridge/wagepan", x="year", y="hours", cluster="nr")
    pay = population("wooldridge/wagepan", x="year", y="exp(lwage)", cluster="nr")
    unions = population("wooldridge/wagepan", x="year", y="union", cluster="nr")
    routes = population("wooldridge/airfare", x="year", y="passen", cluster="id")
    roads = population("AER/Fatalities", x="year", y="fatal", exposure="pop", cluster="state")
    seizures = population("MASS/epil", x="period", y="y", cluster="subject")
    patients = population("COUNT/rwm5yr", x="year", y="docvis", cluster="id")
    sd, quantile = {"function": sb.variance_band, "scale": "sd"}, sb.quantile_band
    return {
        "mean, earnings, 200": planted(earnings, 200),
        "mean, crime, 400": planted(crime, 400),
        "mean, diamonds, 500": planted(diamonds, 500),
        "mean, gifts, 1000": planted(gifts, 1000),
        "mean, rivers, 100": planted(rivers, 100),
        "mean, card bills, 1000": planted(card_bills, 1000),
        "mean, incomes, 3000": planted(incomes, 3000),
        "mean, fire losses, 1000": planted(fires, 1000),
        "mean, bilirubin, 300": planted(bilirubin, 300),
        "mean, earnings by age, 1000": exact(pay_by_age, 1000),
        "mean, weeks worked by age, 500": exact(weeks_by_age, 500),
        "mean, visits by age, 2000": exact(visits_by_age, 2000),
        "sd, diamonds, 500": planted(diamonds, 500, **sd),
        "sd, kappa, 1000": planted(kappa, 1000, **sd),
        "sd, houses, 300": planted(houses, 300, **sd),
        "sd, returns, 1000": planted(returns, 1000, **sd),
        "sd, birth weights, 300": planted(births, 300, **sd),
        "sd, applications, 1000": planted(applications, 1000, **sd),
        "quantile 0.9, card bills, 1000": planted(card_bills, 1000, quantile, quantile=0.9),
        "quantile 0.5, crime, 300": planted(crime, 300, quantile, quantile=0.5),
        "quantile 0.9, bilirubin, 500": planted(bilirubin, 500, quantile, quantile=0.9),
        "quantile 0.1, diamonds, 1000": planted(diamonds, 1000, quantile, quantile=0.1),
        "quantile 0.05, returns, 2000": planted(returns, 2000, quantile, quantile=0.05),
        "quantile 0.75, fire losses, 500": planted(fires, 500, quantile, quantile=0.75),
        "probability, third child by age, 1000": exact(third_child, 1000, sb.probability_band),
        "probability, poverty, 400": placebo(poverty, 400, sb.probability_band),
        "probability, herds, 100": placebo(herds, 100, sb.probability_band),
        "rate, patents, 500": placebo(patents, 500, sb.rate_band),
        "rate, crashes, 300": placebo(crashes, 300, sb.rate_band),
        "rate, ticks, 400": placebo(ticks, 400, sb.rate_band),
        "trend, tree rings, 500": trend(rings, 500),
        "trend, returns, 500": trend(returns, 500),
        "trend, exchange rate, 300": trend(marks, 300),
        "correlation, earnings, 500": correlated(earnings, 500),
        "correlation, kappa, 1000": correlated(kappa, 1000),
        "correlation, houses, 500": correlated(houses, 500),
        "clusters, pigs, 30": exact(pigs, 30),
        "clusters, state output, 30": exact(output, 30),
        "clusters, smoking, 30": exact(smoking, 30),
        "clusters, air routes, 100": exact(routes, 100),
        "clusters, rate of visits, 300": exact(patients, 300, sb.rate_band),
        "clusters, rate of crashes, 30": exact(roads, 30, sb.rate_band),
        "clusters, median pay, 100": exact(pay, 100, quantile, quantile=0.5),
        "clusters, sd of pigs, 40": exact(pigs, 40, **sd),
        "clusters, probability of a union, 100": exact(unions, 100, sb.probability_band),
        "difference, crime, 200 and 600": alike(crime, [200, 600], sb.difference_band),
        "difference, defaults, 2000 each": alike(defaults, [2000, 2000], sb.difference_band),
        "difference, gifts, 300 and 1000": alike(gifts, [300, 1000], sb.difference_band),
        "test, groups, card bills, 100 and 1000": alike(card_bills, [100, 1000]),
        "test, groups, rate of trips, 300 each": alike(trips, [300] * 3, outcome="rate"),
        "test, groups, applications, 100 and 500": alike(applications, [100, 500]),
        "test, groups, pigs, 15 each": alike(pigs, [15, 15]),
        "test, groups, seizures, 30 each": alike(seizures, [30, 30], outcome="rate"),
        "test, groups, spruces, 20 each": alike(spruces, [20, 20]),
        "test, groups, hours, 20 and 80": alike(hours, [20, 80]),
        "test, a line, incomes, 500": placebo(incomes, 500, sb.mean_band, "linear"),
        "test, a line, bilirubin, 200": placebo(bilirubin, 200, sb.mean_band, "linear"),
        "test, flat rate, patents, 500": placebo(patents, 500, sb.rate_band, "constant"),
        "test, flat sd, kappa, 500": placebo(kappa, 500, sb.variance_band, "constant"),
        "test, flat rate, ticks, 400": placebo(ticks, 400, sb.rate_band, "constant"),
        "test, heteroskedasticity, earnings, 300": placebo(
            earnings, 300, sb.heteroskedasticity_test
        ),
        "test, heteroskedasticity, crime, 300": placebo(crime, 300, sb.heteroskedasticity_test),
        "test, heteroskedasticity, houses, 300": placebo(houses, 300, sb.heteroskedasticity_test),
    }


def is_held_out(name: str) -> bool:
    return list(real_designs()).index(name) % 3 == 2
