"""Shapes: what do α and θ do?"""

import streamlit as st

from lbs_ui.learn import explorer
from lbs_ui.panels.common import widgets

st.title("Shapes")
explorer.show()
st.caption("The address of this page holds all its settings: copy it to share this view.")
widgets.link("bimodality", "Why two peaks? A short lesson")

with st.expander("Formulas"):
    st.markdown("With $s = t/θ$, and $φ$ and $Φ$ the standard normal density and CDF:")
    st.latex(r"a = \frac{\sqrt s - 1/\sqrt s}{α} \qquad A = \frac{\sqrt s + 1/\sqrt s}{α}")
    st.latex(r"\text{density } f(t) = \frac{φ(a)\,A}{θ\,(α^2 + 2)}")
    st.latex(
        r"\text{survival } S(t) = Φ(-a) + \frac{α^2\,φ(a)}{α^2 + 2}"
        r"\left(\frac{Φ(-A)}{φ(A)} + \frac{2\sqrt s}{α}\right)"
    )
    st.latex(r"\text{mean} = θ\,\frac{2 + 4α^2 + 3α^4}{2 + α^2}")
    st.latex(r"\text{peaks, for } α > 2:\quad t = \frac θ2\left(α^2 - 2 \pm α\sqrt{α^2 - 4}\right)")
