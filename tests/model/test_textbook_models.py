"""Models from Keeling and Rohani (2008) and van den Driessche and Watmough (2002), each against its closed form."""

from math import sqrt

import numpy as np
import pytest

from tests.model.writing import assert_numbers, deaths, model_of, renamed, solved

MOSQUITO = {"species": "mosquito"}
MU = 0.002


def leading(matrix):
    return max(np.linalg.eigvals(matrix).real)


# Each has a model, the people on day 0, and the numbers that follow.
MODELS = {
    "density-dependent SIR with mortality": (
        model_of(
            "X>Y: b*X*Y; Y>Z: g*Y; >X: 20; Y>: rho/(1-rho)*(g+mu)*Y" + deaths("X Y Z"), b=4e-5, g=0.1, rho=0.3, mu=0.001
        ),
        {"Y": 1},
        {"r0": 0.4 * 0.7 / 0.101, "r0_at_equilibrium": 0.8 * 0.7 / 0.101},
    ),
    "frequency-dependent SIR with mortality": (
        model_of("X>Y: b*X*Y/(X+Y+Z); Y>Z: g*Y; >X: 30; Y>: m*Y" + deaths("X Y Z"), b=0.4, g=0.1, m=0.05, mu=MU),
        {"Y": 1},
        {"r0": 0.4 / 0.152, "r0_at_equilibrium": None},
    ),
    "a carrier state": (
        model_of(
            "S>I: b*S*(I+eps*C)/N; I>C: q*g*I; I>R: (1-q)*g*I; C>R: G*C; >S: mu*N" + deaths("S I C R"),
            b=0.2,
            eps=0.1,
            q=0.4,
            g=0.1,
            G=0.005,
            mu=MU,
        ),
        {"I": 1},
        {"r0": 0.2 / 0.102 + 0.04 / 0.102 * 0.02 / 0.007},
    ),
    "two risk groups": (
        model_of("SH>IH: SH*(10*b*IH+0.1*b*IL)/N; SL>IL: SL*(0.1*b*IH+b*IL)/N; IH>SH: g*IH; IL>SL: g*IL", b=0.1, g=0.1),
        {"IH": 10, "SL": 7990, "IL": 10},
        {"r0": leading([[2, 0.02], [0.08, 0.8]])},
    ),
    "children and adults": (
        model_of(
            "Sc>Ic: Sc*(10*b*Ic+b*Ia)/N; Sa>Ia: Sa*(b*Ic+2*b*Ia)/N; Ic>: g*Ic; Ia>: g*Ia; Sc>Sa: l*Sc; Ic>Ia: l*Ic;"
            ">Sc: 4; Sa>: mu*Sa",
            b=0.1,
            g=0.1,
            l=0.001,
            mu=0.0005,
        ),
        {"Ic": 1, "Sa": 7000},
        {
            "r0": leading(np.array([[0.3, 0.03], [0.07, 0.14]]) @ np.linalg.inv([[0.101, 0], [-0.001, 0.1]])),
            "r0_at_equilibrium": leading(
                np.array([[0.4, 0.04], [0.08, 0.16]]) @ np.linalg.inv([[0.101, 0], [-0.001, 0.1]])
            ),
        },
    ),
    "maternal immunity": (
        model_of(">M: mu*N; M>S: a*M; S>I: b*S*I/N; I>R: g*I" + deaths("M S I R"), b=0.5, g=0.1, a=0.01, mu=MU),
        {"I": 1, "M": 100},
        {"r0": 0.5 / 0.102, "r0_at_equilibrium": 0.5 / 0.102 * 0.01 / 0.012},
    ),
    "Ross and Macdonald": (
        model_of(
            "X>Y: a*0.5*X*Ym/N; Y>X: g*Y; Xm>Em: a*0.8*Xm*Y/N; Em>Ym: s*Em; >Xm: m*(Xm+Em+Ym)"
            + deaths("Xm Em Ym", "m"),
            {"Xm": MOSQUITO},
            a=0.3,
            g=0.05,
            s=0.1,
            m=0.15,
        ),
        {"Y": 1, "Xm": 49_000, "Em": 1000},
        {
            "r0": sqrt(5 * 0.09 * 0.4 * 0.4 / (0.05 * 0.15)),
            "herd_immunity_threshold": 1 - 0.05 * 0.15 / (5 * 0.09 * 0.4 * 0.4),
            "serial_interval": 20 + 4 + 1 / 0.15,
        },
    ),
    "a vector and direct spread": (
        model_of(
            "S>I: b*S*V/N + d*S*I/N; I>R: g*I; M>V: b*M*I/N; >M: c*(M+V)" + deaths("M V", "c"),
            {"M": MOSQUITO},
            b=0.1,
            d=0.05,
            g=0.1,
            c=0.1,
        ),
        {"I": 1, "M": 30_000},
        {"r0": (0.5 + sqrt(0.25 + 12)) / 2, "herd_immunity_threshold": 1 - 1 / 3.5},
    ),
    "a zoonosis that people do not pass on": (
        model_of(
            "S>I: h*S*Ia/N; I>R: g*I; Sa>Ia: b*Sa*Ia/500; >Sa: m*(Sa+Ia)" + deaths("Sa Ia", "m"),
            {"Sa": {"species": "rat"}},
            h=0.01,
            g=0.1,
            b=0.05,
            m=0.02,
        ),
        {"Ia": 5, "Sa": 495},
        {"r0": 2.5, "herd_immunity_threshold": None, "final_size": None},
    ),
    "tuberculosis with treatment": (
        model_of(
            "S>E: b*S*I/(S+E+I+T); T>E: b2*T*I/(S+E+I+T); E>I: nu*E; E>T: r1*E; I>E: 0.3*r2*I; I>T: 0.7*r2*I; >S: 20"
            + deaths("S E I T"),
            b=0.2,
            b2=0.1,
            nu=0.01,
            r1=0.005,
            r2=0.05,
            mu=MU,
        ),
        {"I": 1, "T": 500},
        {"r0": 0.2 * 0.01 / (0.017 * 0.052 - 0.01 * 0.015)},
    ),
    "tuberculosis with reinfection of the latent": (
        model_of(
            "S>L: 0.9*b*S*I/N; S>I: 0.1*b*S*I/N; L>I: k*L + p*b*L*I/N; I>R: g*I; R>I: w*R; >S: mu*N"
            + deaths("S L I R"),
            b=0.1,
            k=0.001,
            p=0.4,
            g=0.02,
            w=0.001,
            mu=MU,
        ),
        {"I": 1},
        {"r0": 0.1 * (0.1 + 0.9 / 3) / (0.022 - 0.02 / 3)},
    ),
    "staged progression": (
        model_of(
            "S>A: S*(b*A+0.1*b*B+0.5*b*C)/(S+A+B+C); A>B: 0.1*A; B>C: 0.01*B; C>F: 0.02*C; >S: 20"
            + deaths("S A B C F"),
            b=0.1,
            mu=MU,
        ),
        {"A": 1},
        {"r0": (0.1 + 0.1 / 0.012 * (0.01 + 0.01 / 0.022 * 0.05)) / 0.102},
    ),
    "superinfection": (
        model_of(
            "S>I1: b*S*I1/N; S>I2: b2*S*I2/N; I2>I1: nu*I1*I2/N; I1>S: 0.1*I1; I2>S: 0.05*I2; >S: mu*N"
            + deaths("S I1 I2"),
            b=0.2,
            b2=0.15,
            nu=0.1,
            mu=MU,
        ),
        {"I1": 1, "I2": 1},
        {"r0": 0.15 / 0.052},
    ),
    "a leaky vaccine that wanes": (
        model_of("S>I: b*S*I/N; V>I: 0.2*b*V*I/N; S>V: phi*S; V>S: w*V; I>S: g*I", b=0.4, phi=0.03, w=0.01, g=0.1),
        {"I": 1},
        {"r0": 4, "r0_at_equilibrium": 4 * (0.25 + 0.2 * 0.75)},
    ),
    "quarantine and isolation": (
        model_of(
            "S>E: b*S*(I+0.1*E+0.2*J)/N; E>I: 0.1*E; E>Q: 0.1*E; Q>J: 0.125*Q; I>J: 0.5*I; I>R: 0.03*I; J>R: 0.04*J",
            b=0.3,
        ),
        {"I": 1},
        {"r0": 0.3 * (0.5 + 0.5 / 0.53 + 0.2 * (0.5 + 0.5 * 0.5 / 0.53) / 0.04)},
    ),
    "cholera with fresh and old water": (
        model_of(
            "S>I: b*S*(H/(1000+H) + W/(100000+W)); I>R: g*I; >H: xi*I; H>W: 2*H; W>: W/30",
            b=0.002,
            g=0.2,
            xi=10,
        ),
        {"I": 1},
        {"r0": 0.002 * 10_000 * 50 * (0.5 / 1000 + 30 / 100_000)},
    ),
    "cholera that breeds in water, but dies there faster": (
        model_of("S>I: a*S*B/(1e6+B); I>R: g*I; >B: e*I + 0.2*B; B>: 0.53*B; >C: a*S*B/(1e6+B)", a=1, g=0.2, e=10),
        {"I": 1},
        {"r0": 10_000 * 10 / (1e6 * 0.33 * 0.2), "endemic_level": None},
    ),
    "two towns with travel": (
        model_of(
            "S1>I1: b*S1*I1/4000; S2>I2: 0.5*b*S2*I2/6000; I1>R1: g*I1; I2>R2: g*I2;"
            "S1>S2: 3*m*S1; S2>S1: 2*m*S2; I1>I2: 3*m*I1; I2>I1: 2*m*I2",
            b=0.3,
            g=0.1,
            m=0.01,
        ),
        {"I1": 1, "S2": 5900, "R2": 100},
        {"r0": leading(np.diag([0.3, 0.15]) @ np.linalg.inv([[0.13, -0.02], [-0.03, 0.12]]))},
    ),
    "vaccination at birth": (
        model_of("S>I: b*S*I/N; I>R: g*I; >S: (1-p)*mu*N; >R: p*mu*N" + deaths("S I R"), b=0.5, g=0.1, p=0.6, mu=MU),
        {"I": 1},
        {"r0": 0.5 / 0.102, "r0_at_equilibrium": 0.4 * 0.5 / 0.102},
    ),
    "rabies in foxes with logistic growth": (
        model_of(
            "X>W: b*X*Y; W>Y: s*W; Y>: 0.2*Y; >X: r*X; X>: r*X*(X+W+Y)/K; W>: r*W*(X+W+Y)/K",
            b=2e-5,
            s=0.04,
            r=0.01,
            K=25_000,
        ),
        {"Y": 1},
        {"r0": 0.04 / 0.044, "r0_at_equilibrium": 2.5 * 0.04 / 0.05},
    ),
    "vertical transmission": (
        model_of("S>I: b*S*I/N; I>R: g*I; >I: p*mu*I; >S: mu*(N-p*I)" + deaths("S I R"), b=0.05, g=0.01, p=0.5, mu=MU),
        {"I": 1},
        {"r0": 0.051 / 0.012, "herd_immunity_threshold": 1 - 0.011 / 0.05},
    ),
    "fear that sends people into shielding": (
        model_of("S>I: b*S*I/N; I>R: g*I; S>H: f*S*I/N; H>S: 0.02*H", b=0.3, g=0.1, f=0.5),
        {"I": 1},
        {"r0": 3},
    ),
    "saturating incidence": (
        model_of("S>I: S*k*log(1+b*I/(k*N)); I>R: g*I", b=0.3, g=0.1, k=0.01),
        {"I": 1},
        {"r0": 3},
    ),
    "immunity that contact boosts": (
        model_of("S>I: b*S*I/N; I>R: g*I; R>W: w*R; W>S: w*W; W>R: 2*nu*W*I/N", b=0.3, g=0.1, w=0.01, nu=0.3),
        {"I": 1},
        {"r0": 3},
    ),
}


@pytest.mark.parametrize("name", MODELS)
def test_the_closed_form(name):
    model, initial, expected = MODELS[name]
    solution = solved(model, initial=initial)
    assert_numbers(solution.numbers, expected, rel=1e-6)
    assert {"growth", "threshold"} <= {check.name for check in solution.checks if check.agrees}
    assert not solution.in_doubt


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("letters", ["KKKKKKKK", "RSIESRIE"])
def test_other_names_change_no_number(name, letters):
    model, initial, _ = MODELS[name]
    names = {
        old: f"{letter}name{index}"
        for index, (old, letter) in enumerate(zip(model["compartments"], letters, strict=False))
    }
    again = solved(renamed(model, names), initial=renamed(initial, names))
    assert_numbers(again.numbers, solved(model, initial=initial).numbers, rel=1e-9)
