"""Warnings about postponement and the experiment."""

CODES: dict[str, str] = {
    "assumed-half-seen": "Early demand was given without the share that it covers, which is taken as half.",
    "odd-purchase": "The purchases already made break a cap or an order rule, and are taken as bought.",
    "cv-unused": "The experiment's range of sd over mean has no effect on Poisson demand.",
}
