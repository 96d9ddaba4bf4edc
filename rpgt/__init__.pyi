# The public interface. Type checkers and editors read this file, and so does __init__.py.

from .algebra.numbers.program import Steps as Steps
from .analysis.analysis import Analysis as Analysis
from .analysis.analysis import analyse as analyse
from .analysis.analysis import analyze as analyze
from .analysis.analysis import cross_check as cross_check
from .analysis.analysis import validate as validate
from .analysis.circuits import Circuits as Circuits
from .analysis.circuits import circuits as circuits
from .analysis.cross_check import CrossCheck as CrossCheck
from .analysis.curves import Curve as Curve
from .diagram.graph import Diagram as Diagram
from .documents.document import Table as Table
from .editor.server import edit as edit
from .errors import CrossCheckWarning as CrossCheckWarning
from .errors import RpgtError as RpgtError
from .estimation.fit import Fit as Fit
from .estimation.fit import fit as fit
from .figures.drawing import draw as draw
from .figures.plots import plot as plot
from .formats.bundled import examples as examples
from .formats.registry import example as example
from .formats.registry import load as load
from .formats.registry import save as save
from .reports.display import table as table
from .reports.report import report as report
from .reports.verdicts import review as review
from .studies.search import best as best
from .studies.search import break_even as break_even
from .studies.sensitivity import Sensitivity as Sensitivity
from .studies.sensitivity import sensitivity as sensitivity
from .studies.simulate import Simulation as Simulation
from .studies.simulate import simulate as simulate
from .studies.sweep import Sweep as Sweep
from .studies.sweep import sweep as sweep
from .verification.verify import Verification as Verification
from .verification.verify import verify as verify
from .verification.worksheet import worksheet as worksheet

__version__: str
