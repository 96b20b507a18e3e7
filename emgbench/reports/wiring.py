"""One kit's wiring, as a picture and as steps. resources/fixture/fixture.cir has each circuit."""

from emgbench.devices.kit import Kit, Layout
from emgbench.devices.settings import Backend, Range
from emgbench.reports.colours import Theme
from emgbench.reports.drawing import Drawing

OFF_THE_PERSON = "Take the {} off the person. Nothing here is isolated from the computer."
_WIDTH, _HEIGHT = 900, 320
_CARD_PIN_Y, _PLUS_Y, _REFERENCE_Y, _MINUS_Y, _GROUND_Y = 42, 116, 176, 236, 304
_TAP_X, _CONTACT_X, _CABLE_X, _PIN_X, _INPUT_X = 290, 450, 570, 730, 790
_TOP_Y, _BOTTOM_Y = 84, 268


def wiring_svg(kit: Kit, theme: Theme) -> str:
    pen = Drawing("The wiring", _WIDTH, _HEIGHT, theme)
    pen.box((0, 0), (_WIDTH, _HEIGHT), "", "card")
    _draw_output(pen, kit)
    _draw_attenuator(pen, kit)
    _draw_electrode(pen, kit)
    _draw_input(pen, kit)
    if kit.has_card_pin:
        _draw_card_pin(pen, kit)
    if kit.has_weak_reference and kit.layout != Layout.A:
        _draw_held_reference(pen)
    return pen.svg()


def _part(pen: Drawing, left: float, width: float, name: str, top: float = _TOP_Y) -> None:
    pen.box((left, top), (width, _BOTTOM_Y - top), "faint", "well", 10)
    pen.text((left + width / 2, top - 7), name, size=14, bold=True)


def _draw_output(pen: Drawing, kit: Kit) -> None:
    is_card = kit.output == Backend.SOUNDCARD
    _part(pen, 6, 140, "Sound card" if is_card else "DAC board")
    for y, name, role in zip((_PLUS_Y, _MINUS_Y), kit.output_wires, ("ch2", "ch1"), strict=True):
        pen.line((146, y), (_TAP_X, y), role=role, width=2)
        pen.text((138, y + 4), name, "end")
    if is_card:
        pen.text((138, _REFERENCE_Y - 3), "sleeve:", "end", role="muted")
        pen.text((138, _REFERENCE_Y + 12), "leave it open", "end", role="muted")
    else:
        pen.text((76, _BOTTOM_Y - 8), "ground", role="muted")
        pen.ground((76, _BOTTOM_Y))


def _draw_attenuator(pen: Drawing, kit: Kit) -> None:
    if kit.has_fixture:
        _part(pen, 186, 130, "Fixture")
        switch = f"Range: {kit.range.capitalize()}"
        for y, text in [(162, switch), (180, "NORMAL, BARE"), (198, "Channel 1")]:
            pen.text((251, y), text, role="muted")
        return
    pen.text((245, _TOP_Y - 7), "Attenuator", size=14, bold=True)
    pen.line((_TAP_X, _PLUS_Y), (_TAP_X, _MINUS_Y))
    for y in (_PLUS_Y, _MINUS_Y):
        pen.resistor((215, y), "62 kΩ")
        pen.resistor((_TAP_X, (y + _REFERENCE_Y) / 2), "1 kΩ", upright=True)
        pen.dot((_TAP_X, y))
    pen.dot((_TAP_X, _REFERENCE_Y))
    if kit.range == Range.SIMPLE_LOW:
        x = _TAP_X + 32
        pen.line((x, _PLUS_Y), (x, _MINUS_Y))
        pen.resistor((x, _PLUS_Y + 30), "", upright=True)
        pen.text((x + 10, _PLUS_Y + 34), "220 Ω", "start")
        for y in (_PLUS_Y, _MINUS_Y):
            pen.dot((x, y))


def _draw_electrode(pen: Drawing, kit: Kit) -> None:
    _part(pen, _CONTACT_X - 20, _CABLE_X - _CONTACT_X + 20, "Electrode")
    x, ys = 316 if kit.has_fixture else _TAP_X, (_PLUS_Y, _REFERENCE_Y, _MINUS_Y)
    if kit.layout == Layout.A:
        names = ("−", "+", "−")
        plus = [(x, _PLUS_Y), (378, _PLUS_Y), (378, _REFERENCE_Y), (_CONTACT_X, _REFERENCE_Y)]
        pen.line(*plus, role="ch2", width=2)
        pen.line((x, _MINUS_Y), (_CONTACT_X, _MINUS_Y), role="ch1", width=2)
        pen.line((405, _MINUS_Y), (405, _PLUS_Y), (_CONTACT_X, _PLUS_Y), role="ch1", width=2)
        pen.dot((405, _MINUS_Y), role="ch1")
        pen.line((x, _REFERENCE_Y), (345, _REFERENCE_Y), (345, _BOTTOM_Y), role="muted", width=2)
        pen.ground((345, _BOTTOM_Y))
    else:
        names = ("+", "ref", "−")
        for y, role in zip(ys, ("ch2", "extra2", "ch1"), strict=True):
            pen.line((x, y), (_CONTACT_X, y), role=role, width=2)
    for y, name in zip(ys, names, strict=True):
        if kit.layout == Layout.PADS:
            pen.dot((_CONTACT_X + 6, y), 16, "muted", "control")
        else:
            pen.box((_CONTACT_X - 10, y - 20), (32, 40), "muted", "control", 4)
        pen.text((_CONTACT_X + 6, y + 4), name, bold=True)


def _draw_held_reference(pen: Drawing) -> None:
    x, y = 370, _GROUND_Y - 6
    pen.line((x, _REFERENCE_Y), (x, y), role="extra2", width=2)
    pen.dot((x, _REFERENCE_Y), role="extra2")
    pen.line((x, y), (600, y), (600, _MINUS_Y), role="bad", width=2)
    pen.resistor((480, y), "1 kΩ")
    pen.dot((600, _MINUS_Y), role="bad")
    for height, left in [(y, 170), (y - 28, 260)]:
        pen.line((x, height), (left, height), role="muted", width=2)
        pen.dot((x, height), role="extra2")
        pen.ground((left, height))
    pen.resistor((205, y), "1 kΩ")
    pen.capacitor((315, y - 28), "10 µF")


def _draw_input(pen: Drawing, kit: Kit) -> None:
    is_card = kit.input == Backend.SOUNDCARD
    name = "Sound card" if is_card else "3.3 V board" if kit.is_low_voltage else "Arduino"
    supply = "3V3" if kit.has_weak_reference else "5V"  # An AD8232 takes 3.5 V at most.
    _part(pen, _INPUT_X, 104, name, 22 if kit.has_card_pin else _TOP_Y)
    for y, theirs, ours, role in [
        (_PLUS_Y, "output", kit.input_wire, "good"),
        (_REFERENCE_Y, "ground", "input's sleeve" if is_card else "GND", "muted"),
        (_MINUS_Y, "supply", "" if is_card else supply, "bad"),
    ]:
        pen.line((_CABLE_X, y), (_INPUT_X if ours else 630, y), role=role, width=2)
        pen.text((_CABLE_X - 8, y + 4), theirs, "end")
        pen.text(
            (_INPUT_X + 8, y + 4) if ours else (636, y + 4), ours or f"{supply} supply", "start"
        )
    pen.dot((600, _REFERENCE_Y), role="muted")
    pen.ground((600, _REFERENCE_Y))
    if is_card:
        pen.capacitor((640, _PLUS_Y), "10 µF")
    pen.resistor((700 if is_card else 640, _PLUS_Y), _series_part(kit))
    if kit.has_divider and not kit.has_fixture:
        pen.line((_PIN_X, _PLUS_Y), (_PIN_X, _REFERENCE_Y))
        pen.resistor((_PIN_X, (_PLUS_Y + _REFERENCE_Y) / 2), "10 kΩ", upright=True)
        pen.dot((_PIN_X, _PLUS_Y), role="good")
        pen.dot((_PIN_X, _REFERENCE_Y), role="muted")


def _series_part(kit: Kit) -> str:
    if kit.input == Backend.SOUNDCARD:
        return "1 kΩ"
    return "protection" if kit.has_fixture else "10 kΩ"


def _draw_card_pin(pen: Drawing, kit: Kit) -> None:
    y, supply_y = _CARD_PIN_Y, _CARD_PIN_Y + 34
    pen.line((165, _PLUS_Y), (165, y), (_INPUT_X, y), role="extra1", width=2)
    pen.dot((165, _PLUS_Y), role="ch2")
    pen.capacitor((330, y), "10 µF")
    pen.resistor((410, y), "10 kΩ")
    pen.line((585, supply_y), (_INPUT_X, supply_y))
    pen.line((685, y), (685, supply_y))
    for x in (635, 737):
        pen.resistor((x, supply_y), "10 kΩ")
    for at in ((685, y), (685, supply_y)):
        pen.dot(at, role="extra1")
    pen.ground((585, supply_y))
    pen.text((_INPUT_X + 8, y + 4), "A1", "start")
    pen.text((_INPUT_X + 8, supply_y + 4), "3V3" if kit.is_low_voltage else "5V", "start")


def wiring_steps(kit: Kit) -> list[str]:
    is_card, has_reference = kit.output == Backend.SOUNDCARD, kit.layout != Layout.A
    steps = {
        OFF_THE_PERSON.format("electrode"): True,
        "Wires that cross without a dot are not joined. All ground signs are."
        + " Never ground the reference." * has_reference: True,
        "Leave the output's sleeve open: on some cards it carries 2.25 V. Its ground comes by USB, "
        "so plug everything into one computer.": is_card,
        "The 220 Ω makes the signal, and the card's own noise, ten times smaller.": (
            kit.range == Range.SIMPLE_LOW
        ),
        "A1 lets the bench measure the card's level. Use a ceramic or other non-polarised "
        "capacitor.": kit.has_card_pin,
        "The two resistors at A0 keep 5 V off the pin. On an ESP32 with no A1, A0 means GPIO 34 "
        "and A1 GPIO 35.": kit.is_low_voltage,
        "Two 1 kΩ hold the reference at half the supply. An AD8232 takes 3.3 V, and "
        "never 5 V.": kit.has_weak_reference and has_reference,
        "A flat cable is often output, ground in the middle, and supply: check the electrode's "
        "own leaflet.": kit.layout.other and not kit.has_weak_reference,
        "Upload the sketch with the Arduino IDE, then close its serial monitor.": (
            kit.input == Backend.TEXT
        ),
        "A sound card reads raw electrodes only. An envelope needs an Arduino.": (
            kit.input == Backend.SOUNDCARD
        ),
        "Turn the card's volume fully up, and the system's sound effects off.": is_card,
    }
    return [step for step, applies in steps.items() if applies]
