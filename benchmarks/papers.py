"""The numbers of docs/papers.md that come straight from a model, with no command of their own."""

import numpy as np

from sunledger.models.config.pv_system import Module, PvSystem
from sunledger.models.pv import module, planes, yields
from sunledger.models.sun import clearness

BAHRAIN_KWH = np.array([3.85, 4.83, 5.47, 6.54, 7.55, 8.21, 7.78, 7.48, 6.85, 5.74, 4.50, 3.59])


def main() -> None:
    for irradiance in (1042.7, 401.02):
        volts, amperes, best = module.iv_curve(Module(), irradiance)
        print(f"Kuwait module at {irradiance} W/m²: {amperes[0]:.2f} A, {volts[best] * amperes[best]:.0f} W")
    june = clearness.daily_mj(
        29.33, np.arange(152, 182), np.array(clearness.KUWAIT_QUADRATIC), clearness.KUWAIT_CONSTANTS
    )
    print(f"Kuwait in June, daily energy × π/24: {clearness.noon_wm2(june.mean() / 0.0036):.1f} W/m²")

    panel, module_c = PvSystem(name="paper", tilt=26, azimuth=180), yields.bahrain_module_c(17.2)
    drop, real = yields.efficiency_drop(panel, module_c), yields.real_efficiency(panel, module_c)
    print(f"Bahrain in January: losses {panel.losses.product:.5f}, drop {drop:.3f} points, efficiency {real:.2f}%")
    print(f"  a panel gets {4.5 * panel.panel_area_m2:.2f} kWh and gives {yields.module_kwh(panel, 4.5, module_c):.3f}")
    print(f"Bahrain at 26°, isotropic: {planes.monthly_isotropic(26.21, BAHRAIN_KWH, 26).mean():.2f} kWh/m² a day")


if __name__ == "__main__":
    main()
