"""Every target of separation, and of the measurements made on its stems."""

from tests.benchmarks import clicks, consistent, scores, whistles


def main():
    for title, benchmark in (
        ("Separation", scores),
        ("Beside librosa", consistent),
        ("Whistles", whistles),
        ("Clicks", clicks),
    ):
        print(f"\n{title}", flush=True)
        benchmark.main()


if __name__ == "__main__":
    main()
