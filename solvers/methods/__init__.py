"""Plain implementations, which read like their papers and run in any arithmetic."""

from solvers.methods.ciag import AcceleratedCiag, Ciag, Sucag
from solvers.methods.classical import GradientDescent, InexactGradientDescent, Nesterov, Newton, Sgd
from solvers.methods.igm import IncreasingSample, Svrg
from solvers.methods.method import Method
from solvers.methods.nim import InexactNim, Nim, NimShermanMorrison
from solvers.methods.piag import Lag, Piag, PiagSchemeII, Sag, Saga

METHODS: dict[str, type[Method]] = {
    "gd": GradientDescent,
    "inexact-gd": InexactGradientDescent,
    "nesterov": Nesterov,
    "newton": Newton,
    "sgd": Sgd,
    "increasing-sample": IncreasingSample,
    "svrg": Svrg,
    "iag": Piag,
    "sag": Sag,
    "saga": Saga,
    "piag": Piag,
    "piag-ii": PiagSchemeII,
    "lag": Lag,
    "ciag": Ciag,
    "a-ciag": AcceleratedCiag,
    "sucag": Sucag,
    "nim": Nim,
    "nim-sm": NimShermanMorrison,
    "nim-cg": InexactNim,
}
