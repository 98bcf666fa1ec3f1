"""Every target of separation, and of the measurements made on its stems."""

from tests.benchmarks import clicks, consistent, scores, trains, whistles


def main():
    for title, benchmark in (
        ("Separation", scores),
        ("Beside librosa", consistent),
        ("Whistles", whistles),
        ("Clicks", clicks),
        ("Click trains", trains),
    ):
        print(f"\n{title}", flush=True)
        benchmark.main()


if __name__ == "__main__":
    main()
