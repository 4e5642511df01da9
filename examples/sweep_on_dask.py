"""Sixty designs on two Dask workers. Stop it at any time: a second run goes on from there."""

import espcuts.gpkit
from distributed import Client
from with_gpkit import demand, model, wind

if __name__ == "__main__":
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
        grid = {wind: [50, 100, 200], demand: range(5, 101, 5)}
        study = espcuts.gpkit.sweep(model, grid, client.get_executor(), folder="supply-sweep")
    study.to_pandas().to_csv("supply.csv", index=False)
    study.plot().savefig("supply.png")
    print(f"{study[39].status}: {study[39].primal_bound:.3g} USD")  # 100 W/m^2 and 100 kW
