"""`python -m ratecheck`"""

from ratecheck.cli import main

if __name__ == "__main__":
    main()
