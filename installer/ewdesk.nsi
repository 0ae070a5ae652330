; The Windows setup. windows.py defines VERSION, SOURCE, SIZE and SETUP.
; The program goes to %LOCALAPPDATA%\Programs\ewdesk. The data, in %LOCALAPPDATA%\ewdesk, is never touched.

Target amd64-unicode
SetCompressor /SOLID lzma
RequestExecutionLevel user
ManifestDPIAware true
Name "ewdesk ${VERSION}"
BrandingText "ewdesk ${VERSION}"
OutFile "${SETUP}"
InstallDir "$LOCALAPPDATA\Programs\ewdesk"

!include LogicLib.nsh
!include MUI2.nsh

!define KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\ewdesk"
!define PYTHONW "$INSTDIR\runtime\pythonw.exe"
!define WINDOWED '-X utf8 "$INSTDIR\runtime\windowed.py"'
!define ICON "$INSTDIR\runtime\ewdesk.ico"

!define MUI_ICON "${SOURCE}/runtime/ewdesk.ico"
!define MUI_UNICON "${SOURCE}/runtime/ewdesk.ico"
!define MUI_WELCOMEPAGE_TITLE "ewdesk einrichten"
!define MUI_WELCOMEPAGE_TEXT "ewdesk ${VERSION} wird für Ihr Benutzerkonto eingerichtet. Dazu sind keine Administratorrechte nötig.$\n$\nEine ältere Version wird ersetzt. Ihre Daten und Sicherungen bleiben erhalten."
!define MUI_FINISHPAGE_TITLE "ewdesk ist eingerichtet"
!define MUI_FINISHPAGE_TEXT "Sie finden ewdesk und ein Musterwerk zum Ausprobieren im Startmenü."
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_TEXT "ewdesk jetzt starten"
!define MUI_FINISHPAGE_RUN_FUNCTION Start
!define MUI_UNCONFIRMPAGE_TEXT_TOP "ewdesk wird entfernt. Ihre Daten und Sicherungen bleiben erhalten, auch die in $LOCALAPPDATA\ewdesk."

!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE German

; A program that is running cannot be opened for writing.
!macro WaitFor program
  ${DoWhile} ${FileExists} "$INSTDIR\runtime\${program}"
    ClearErrors
    FileOpen $0 "$INSTDIR\runtime\${program}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "ewdesk läuft noch. Bitte zuerst beenden." /SD IDCANCEL IDRETRY`
      Abort "ewdesk läuft noch. Es wurde nichts geändert."
    ${EndIf}
  ${Loop}
!macroend

!macro RemoveRuntime
  !insertmacro WaitFor python.exe
  !insertmacro WaitFor pythonw.exe
  ${If} ${FileExists} "$INSTDIR\ewdesk.cmd"
    RMDir /r "$INSTDIR\runtime"
  ${EndIf}
!macroend

Function Start
  SetOutPath "$DOCUMENTS"
  Exec '"${PYTHONW}" ${WINDOWED}'
FunctionEnd

Section
  !insertmacro RemoveRuntime
  SetOutPath "$INSTDIR"
  File /r "${SOURCE}/*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  DetailPrint "Bereite den ersten Start vor"
  nsExec::Exec '"$INSTDIR\runtime\python.exe" -c "import ewdesk.cli.main, ewdesk.gui.app.application"'
  Pop $0

  ; The shortcuts start here, so that nothing is saved among the program's files by mistake.
  SetOutPath "$DOCUMENTS"
  CreateDirectory "$SMPROGRAMS\ewdesk"
  CreateShortcut "$SMPROGRAMS\ewdesk\ewdesk.lnk" "${PYTHONW}" '${WINDOWED}' "${ICON}"
  CreateShortcut "$SMPROGRAMS\ewdesk\ewdesk Musterwerk.lnk" "${PYTHONW}" '${WINDOWED} demo' "${ICON}"
  CreateShortcut "$SMPROGRAMS\ewdesk\ewdesk Lizenzen.lnk" "$INSTDIR\Lizenzen.txt"

  WriteRegStr HKCU "${KEY}" DisplayName ewdesk
  WriteRegStr HKCU "${KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${KEY}" DisplayIcon "${ICON}"
  WriteRegStr HKCU "${KEY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${KEY}" EstimatedSize ${SIZE}
  WriteRegDWORD HKCU "${KEY}" NoModify 1
  WriteRegDWORD HKCU "${KEY}" NoRepair 1
SectionEnd

Section Uninstall
  !insertmacro RemoveRuntime
  Delete "$INSTDIR\ewdesk.cmd"
  Delete "$INSTDIR\Lizenzen.txt"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\ewdesk\ewdesk*.lnk"
  RMDir "$SMPROGRAMS\ewdesk"
  DeleteRegKey HKCU "${KEY}"
SectionEnd
