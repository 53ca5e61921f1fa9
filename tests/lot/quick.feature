@incoming
Feature: A quick look

  Scenario: Text is kept
    Given an initialised module
    When I write 0x00 0xFF 0x55 0xAA
    Then DDRAM from 0x00 holds 0x00 0xFF 0x55 0xAA

  Scenario: Every dot lights
    Given an initialised module
    When I fill CGRAM upwards with 0x1F
    Then the glass, filled with the codes 0x00 to 0x07, shows their glyphs

  Scenario: Clear finishes in time
    Given an initialised module
    When I send the instruction 0x01
    Then it finishes within the sheet's time
