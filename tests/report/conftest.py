import pytest


@pytest.fixture
def claim_file(tmp_path):
    """Write a claim about R[k+1] <= R[k]/2, whose envelope is 2^-k, or about another recursion."""

    def write(claim="R[k] <= 2^(-k)", recursion="R[k+1] <= R[k]/2", initial="R[0] = 1"):
        path = tmp_path / "claim.toml"
        path.write_text(f'recursion = "{recursion}"\ninitial = "{initial}"\nclaim = "{claim}"\n')
        return path

    return write


@pytest.fixture
def one_row(tmp_path):
    """With the squared loss and l2 = 0, gradient descent on this row has a closed form."""
    path = tmp_path / "row.txt"
    path.write_text("3 1:1\n")
    return path
